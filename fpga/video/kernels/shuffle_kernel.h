#pragma once

#include "fpga/video/kernels/row_kernel.h"
#include "fpga/video/row_plan.h"

namespace axv {

/// The SIMD kernel, for the best Highway target that this processor has. Empty if it has none, if
/// a row is shorter than a vector, or if the plan scatters bits too finely.
RowKernel compileShuffleKernel(const RowPlan& plan, Stores stores);

} // namespace axv
