#pragma once

#include <vector>

#include <linux/videodev2.h>

#include "fpga/base/device_node.h"
#include "fpga/video/video_format.h"

namespace axv::v4l2 {

/// Frames a second: the usual rate that the clock stands for, if there is one. 0/1 without a clock.
Fraction rateOf(const v4l2_bt_timings& timings);

/// The rasters that an output can send, starting with the present one; none if it has no timings.
std::vector<v4l2_dv_timings> outputTimings(const DeviceNode& node);
/// Changes an output to the raster of the video's size that is nearest to its rate, if it has one.
void chooseOutputTimings(const DeviceNode& node, const VideoFormat& video);

} // namespace axv::v4l2
