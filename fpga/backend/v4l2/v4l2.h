#pragma once

#include <memory>
#include <vector>

#include "fpga/frames/found_device.h"
#include "fpga/frames/frame_filter.h"
#include "fpga/frames/settings.h"

// Each element on the video or media node that `settings.device` names.

namespace axv {

std::unique_ptr<FrameSource> openV4l2PatternSource(const Settings& settings,
                                                   const ElementServices& services);
std::unique_ptr<FrameSource> openV4l2StreamSource(const Settings& settings,
                                                  const ElementServices& services);
std::unique_ptr<FrameSink> openV4l2Sink(const Settings& settings, const ElementServices& services);
FrameFilter openV4l2Filter(const Settings& settings, const FilterServices& services);
std::vector<FoundDevice> surveyV4l2Devices();

} // namespace axv
