#pragma once

#include "fpga/backend/rtl/binding.h"
#include "fpga/base/error.h"

namespace axv {

/// For an output without marks that gives so many `beats` for each frame, which are not those of
/// its caps. It suggests a size where a usual one fits.
Error miscounted(const Binding& binding, const RunFacts& run, uint64_t beats);

} // namespace axv
