#pragma once

#include <span>

#include <linux/videodev2.h>

#include "fpga/video/timing.h"

namespace axv {

/// The CTA and DMT timings of the kernel's header, CTA first.
std::span<const v4l2_dv_timings> v4l2Presets();

VideoTiming timingOf(const v4l2_bt_timings& timings);

} // namespace axv
