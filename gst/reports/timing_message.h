#pragma once

#include <gst/gst.h>

#include "fpga/stream/fault.h"
#include "fpga/video/timing.h"

namespace axv::gst {

/// Posts an `axivideo-timing` element message, and announces the same in words.
void postTiming(GstElement* element, Reporter& reporter, const VideoTiming& timing);

} // namespace axv::gst
