#pragma once

#include "fpga/video/kernels/row_kernel.h"
#include "fpga/video/row_plan.h"

namespace axv {

/// Carries out a RowPlan by the fastest means that this processor has, chosen at construction.
class RowPacker {
public:
    enum class Method : uint8_t { Copy, Simd, WordKernel, Reference };

    explicit RowPacker(RowPlan plan, Stores stores = Stores::Cached);

    /// Reads and writes only the plan's bytes, at any alignment, and never allocates.
    void pack(const ConstBand& from, uint8_t* target) const;

    const RowPlan& plan() const { return plan_; }
    Method method() const { return method_; }

private:
    RowPlan plan_;
    RowKernel kernel_;
    Method method_ = Method::Reference;
};

/// Orders this thread's streaming stores before its later ones. Call it once a frame, before
/// handing the frame on: once a row would cost as much as streaming saves.
void finishStreamingStores();

} // namespace axv
