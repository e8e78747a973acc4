#pragma once

#include <memory>
#include <vector>

#include "fpga/design/chain.h"
#include "fpga/design/core_rtl.h"
#include "fpga/frames/frame_filter.h"
#include "fpga/frames/settings.h"

// The user's RTL, in Verilator.

namespace axv {

std::unique_ptr<FrameSource> simulateSource(const Settings& settings,
                                            const ElementServices& services);
FrameFilter simulateFilter(const Settings& settings, const FilterServices& services);

/// For the emulation. Builds each core of `chain` whose RTL the board file gives.
MakeSimulatedCore simulateCores(const Chain& chain, const Settings& settings,
                                const ElementServices& services);

} // namespace axv
