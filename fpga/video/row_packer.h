#pragma once

#include "fpga/video/row_plan.h"

namespace axv {

/// Carries out a RowPlan by the fastest means that this processor has, chosen at construction.
class RowPacker {
public:
    explicit RowPacker(RowPlan plan);

    /// Reads and writes only the plan's bytes, at any alignment, and never allocates.
    void pack(const ConstBand& from, uint8_t* target) const;

    const RowPlan& plan() const { return plan_; }

private:
    RowPlan plan_;
    bool copies_;
};

} // namespace axv
