#pragma once

#include <memory>

#include "fpga/frames/frame_filter.h"
#include "fpga/frames/settings.h"

// Each element without hardware: on files and links, and on the models of `board` if there is one.

namespace axv {

std::unique_ptr<FrameSource> emulatePatternSource(const Settings& settings,
                                                  const ElementServices& services);
std::unique_ptr<FrameSource> emulateStreamSource(const Settings& settings,
                                                 const ElementServices& services);
std::unique_ptr<FrameSink> emulateVdmaSink(const Settings& settings,
                                           const ElementServices& services);
std::unique_ptr<FrameSink> emulateRasterSink(const Settings& settings,
                                             const ElementServices& services);
FrameFilter emulateFilter(const Settings& settings, const FilterServices& services);

} // namespace axv
