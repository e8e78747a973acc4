#pragma once

#include "fpga/cores/kit/core.h"
#include "fpga/cores/vdma/config.h"

namespace axv::vdma {

extern const CoreType kType;

/// The streams' widths and clocks come from the wiring.
std::shared_ptr<const Core> makeCore(const VdmaConfig& config);

} // namespace axv::vdma
