#pragma once

#include <memory>

#include "fpga/design/chain.h"
#include "fpga/design/core_rtl.h"
#include "fpga/frames/frame_filter.h"
#include "fpga/frames/settings.h"

// Each element without hardware: on files and links, and on the models of `board` if there is one.

namespace axv {

/// Is handed in from outside, since the simulator is another back end.
using SimulateCores = MakeSimulatedCore (*)(const Chain&, const Settings&, const ElementServices&);

std::unique_ptr<FrameSource> emulatePatternSource(const Settings& settings,
                                                  const ElementServices& services,
                                                  SimulateCores simulate = nullptr);
std::unique_ptr<FrameSource> emulateStreamSource(const Settings& settings,
                                                 const ElementServices& services,
                                                 SimulateCores simulate = nullptr);
std::unique_ptr<FrameSink> emulateVdmaSink(const Settings& settings,
                                           const ElementServices& services,
                                           SimulateCores simulate = nullptr);
std::unique_ptr<FrameSink> emulateRasterSink(const Settings& settings,
                                             const ElementServices& services,
                                             SimulateCores simulate = nullptr);
FrameFilter emulateFilter(const Settings& settings, const FilterServices& services,
                          SimulateCores simulate = nullptr);

} // namespace axv
