#pragma once

#include "fpga/base/arithmetic.h"
#include "fpga/video/timing.h"
#include "fpga/video/video_format.h"

namespace axv {

/// A raster with little blanking around video of any size, for cores that need one only to keep
/// time. Its lines are whole clocks.
inline VideoTiming plainTiming(const VideoFormat& video, unsigned pixelsPerClock,
                               unsigned framesASecond)
{
    VideoTiming timing{.width = roundUp(video.width, pixelsPerClock),
                       .height = video.height,
                       .horizontal = {8 * pixelsPerClock, 8 * pixelsPerClock, 16 * pixelsPerClock},
                       .vertical = {{{{2, 2, 4}}}},
                       .interlaced = video.interlaced()};
    if (timing.interlaced)
        timing.vertical[1] = {{2, 2, 5}, timing.htotal() / pixelsPerClock / 2 * pixelsPerClock};
    timing.pixelClockHz = timing.framePixels() * framesASecond;
    return timing;
}

} // namespace axv
