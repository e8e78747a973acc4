#pragma once

#include <memory>

#include "fpga/backend/frame_filter.h"
#include "fpga/backend/settings.h"

// Each element without hardware: on files and links, and on the models of `board` if there is one.

namespace axv {

std::unique_ptr<FrameSource> emulatePatternSource(const Settings& settings, Host host);
std::unique_ptr<FrameSource> emulateStreamSource(const Settings& settings, Host host);
std::unique_ptr<FrameSink> emulateVdmaSink(const Settings& settings, Host host);
std::unique_ptr<FrameSink> emulateRasterSink(const Settings& settings, Host host);
FrameFilter emulateFilter(const Settings& settings, FilterHosts hosts);

} // namespace axv
