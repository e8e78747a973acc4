#pragma once

#include <vector>

#include <gst/gst.h>

#include "fpga/check/upstream_state.h"

namespace axv::gst {

/// Asks the elements of this plugin that feed `pad`, as far as one path leads. Events may be lost
/// on that path: a leaky queue drops them, and a codec keeps those that no frame follows.
std::vector<UpstreamState> askUpstream(GstPad* pad);

} // namespace axv::gst
