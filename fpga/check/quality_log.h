#pragma once

#include <cstdint>
#include <optional>

#include "fpga/check/quality_meter.h"
#include "fpga/check/report.h"

namespace axv {

/// Sums up the quality of any number of frames in fixed memory.
class QualityLog {
public:
    QualityLog() { timeline_.reserve(QualitySummary::kMostSpans); }

    void add(uint64_t frame, const Quality& quality);
    std::optional<QualitySummary> summary() const;

private:
    uint64_t frames_ = 0;
    double squaredErrors_ = 0;
    uint64_t ssimFrames_ = 0;
    double ssims_ = 0;
    uint64_t spanFrames_ = 1;
    std::vector<QualitySpan> timeline_;
};

} // namespace axv
