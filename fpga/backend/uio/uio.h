#pragma once

#include <memory>
#include <vector>

#include "fpga/frames/frame_filter.h"
#include "fpga/frames/settings.h"

// Each element on the real cores of `settings.board`.

namespace axv {

/// One core of a board file, as it is found without disturbing it.
struct CoreState {
    std::string core; // Its table's name.
    std::string device;
    std::string state;
    bool usable = false;
};

std::unique_ptr<FrameSource> openUioPatternSource(const Settings& settings,
                                                  const ElementServices& services);
std::unique_ptr<FrameSource> openUioStreamSource(const Settings& settings,
                                                 const ElementServices& services);
std::unique_ptr<FrameSink> openUioVdmaSink(const Settings& settings,
                                           const ElementServices& services);
std::unique_ptr<FrameSink> openUioRasterSink(const Settings& settings,
                                             const ElementServices& services);
FrameFilter openUioFilter(const Settings& settings, const FilterServices& services);
/// Such as "Zynq 7000, FPGA operating". Empty unless the device tree names such a chip.
std::string surveyChip();
std::vector<CoreState> surveyBoard(const std::string& path);

} // namespace axv
