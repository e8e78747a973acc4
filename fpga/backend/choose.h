#pragma once

#include <memory>

#include "fpga/backend/frame_sink.h"
#include "fpga/backend/frame_source.h"
#include "fpga/backend/settings.h"

// Chooses and opens each element's back end. Throws on any setting that it could not honour.

namespace axv {

std::unique_ptr<FrameSource> openPatternSource(const Settings& settings, Host host);
std::unique_ptr<FrameSource> openStreamSource(const Settings& settings, Host host);
std::unique_ptr<FrameSink> openVdmaSink(const Settings& settings, Host host);
std::unique_ptr<FrameSink> openRasterSink(const Settings& settings, Host host);

} // namespace axv
