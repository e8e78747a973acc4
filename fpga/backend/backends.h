#pragma once

#include <memory>

#include "fpga/frames/found_device.h"
#include "fpga/frames/frame_filter.h"
#include "fpga/frames/settings.h"

// Chooses and opens each element's back end. Throws on any setting that it could not honour.

namespace axv {

std::unique_ptr<FrameSource> openPatternSource(const Settings& settings,
                                               const ElementServices& services);
std::unique_ptr<FrameSource> openStreamSource(const Settings& settings,
                                              const ElementServices& services);
std::unique_ptr<FrameSink> openVdmaSink(const Settings& settings, const ElementServices& services);
std::unique_ptr<FrameSink> openRasterSink(const Settings& settings,
                                          const ElementServices& services);
FrameFilter openFilter(const Settings& settings, const FilterServices& services);

/// The device nodes of one back end, or of all.
std::vector<FoundDevice> surveyDevices(std::optional<Backend> only = std::nullopt);

} // namespace axv
