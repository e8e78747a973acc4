#pragma once

#include "gst/caps.h"

namespace axv::gst {

/// For a source: settles on downstream's pool if that takes our configuration, else on our own.
void decidePool(GstQuery* allocation, const VideoCaps& video);

/// For a sink: offers video meta and, if it is asked for, a pool.
void proposePool(GstQuery* allocation, guint heldBuffers);

} // namespace axv::gst
