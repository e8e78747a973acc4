#pragma once

#include <memory>

#include "fpga/frames/frame_source.h"
#include "gst/caps/caps.h"

namespace axv::gst {

/// Whether an element that ignores video meta would read `frame` right.
bool hasUsualLayout(const LentFrame& frame, const VideoCaps& video);

/// A buffer around a source's own memory, which goes back when the last reference does.
Ref<GstBuffer> wrapLentFrame(std::unique_ptr<LentFrame> frame, const VideoCaps& video);

} // namespace axv::gst
