#pragma once

#include <memory>

#include "fpga/backend/found_device.h"
#include "fpga/backend/frame_filter.h"
#include "fpga/backend/settings.h"

// Chooses and opens each element's back end. Throws on any setting that it could not honour.

namespace axv {

std::unique_ptr<FrameSource> openPatternSource(const Settings& settings, Host host);
std::unique_ptr<FrameSource> openStreamSource(const Settings& settings, Host host);
std::unique_ptr<FrameSink> openVdmaSink(const Settings& settings, Host host);
std::unique_ptr<FrameSink> openRasterSink(const Settings& settings, Host host);
FrameFilter openFilter(const Settings& settings, FilterHosts hosts);

/// The device nodes of one back end, or of all.
std::vector<FoundDevice> surveyDevices(std::optional<Engine> only = std::nullopt);

} // namespace axv
