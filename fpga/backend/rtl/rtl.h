#pragma once

#include <memory>
#include <vector>

#include "fpga/frames/frame_filter.h"
#include "fpga/frames/settings.h"

// The user's RTL, in Verilator.

namespace axv {

std::unique_ptr<FrameSource> simulateSource(const Settings& settings,
                                            const ElementServices& services);
FrameFilter simulateFilter(const Settings& settings, const FilterServices& services);

} // namespace axv
