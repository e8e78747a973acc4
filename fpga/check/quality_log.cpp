#include "fpga/check/quality_log.h"

#include <algorithm>
#include <numeric>

namespace axv {

namespace {

QualitySpan worstOf(const QualitySpan& one, const QualitySpan& other)
{
    return {std::min(one.firstFrame, other.firstFrame), std::max(one.lastFrame, other.lastFrame),
            std::min(one.psnr, other.psnr),
            one.ssim && other.ssim ? std::min(one.ssim, other.ssim)
                                   : std::max(one.ssim, other.ssim)};
}

} // namespace

void QualityLog::add(uint64_t frame, const Quality& quality)
{
    if (frames_ == spanFrames_ * QualitySummary::kMostSpans) {
        for (size_t index = 0; index < timeline_.size() / 2; ++index)
            timeline_[index] = worstOf(timeline_[2 * index], timeline_[2 * index + 1]);
        timeline_.resize(timeline_.size() / 2);
        spanFrames_ *= 2;
    }
    const QualitySpan span{frame, frame, quality.psnr(), quality.ssim};
    if (frames_++ % spanFrames_ == 0)
        timeline_.push_back(span);
    else
        timeline_.back() = worstOf(timeline_.back(), span);
    squaredErrors_ += quality.meanSquaredError;
    ssimFrames_ += quality.ssim ? 1 : 0;
    ssims_ += quality.ssim.value_or(0);
}

std::optional<QualitySummary> QualityLog::summary() const
{
    if (frames_ == 0)
        return std::nullopt;
    const QualitySpan worst =
        std::accumulate(timeline_.begin(), timeline_.end(), timeline_.front(), worstOf);
    QualitySummary summary{
        .psnr = {worst.psnr, psnrOf(squaredErrors_ / static_cast<double>(frames_))},
        .timeline = timeline_};
    if (worst.ssim)
        summary.ssim = {*worst.ssim, ssims_ / static_cast<double>(ssimFrames_)};
    return summary;
}

} // namespace axv
