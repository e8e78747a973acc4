#pragma once

#include <memory>
#include <vector>

#include "fpga/backend/found_device.h"
#include "fpga/backend/frame_filter.h"
#include "fpga/backend/settings.h"

// Each element on the video or media node that `settings.device` names.

namespace axv {

std::unique_ptr<FrameSource> openV4l2PatternSource(const Settings& settings, Host host);
std::unique_ptr<FrameSource> openV4l2StreamSource(const Settings& settings, Host host);
std::unique_ptr<FrameSink> openV4l2Sink(const Settings& settings, Host host);
FrameFilter openV4l2Filter(const Settings& settings, FilterHosts hosts);
std::vector<FoundDevice> surveyV4l2Devices();

} // namespace axv
