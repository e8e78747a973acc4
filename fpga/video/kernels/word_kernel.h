#pragma once

#include "fpga/video/kernels/row_kernel.h"
#include "fpga/video/row_plan.h"

namespace axv {

/// The kernel without SIMD: each machine word of the target is put together from words of the
/// sources, rotated and masked. It takes any plan whose rows are a word or longer.
RowKernel compileWordKernel(const RowPlan& plan);

} // namespace axv
