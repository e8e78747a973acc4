#pragma once

#include <memory>
#include <vector>

#include "fpga/backend/frame_filter.h"
#include "fpga/backend/settings.h"

// The user's RTL, in Verilator.

namespace axv {

std::unique_ptr<FrameSource> simulateSource(const Settings& settings, Host host);
FrameFilter simulateFilter(const Settings& settings, FilterHosts hosts);

} // namespace axv
