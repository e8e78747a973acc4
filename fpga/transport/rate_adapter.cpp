#include "fpga/transport/rate_adapter.h"

#include <algorithm>
#include <utility>

#include "fpga/video/black.h"

namespace axv {

namespace {

/// Containers round timestamps to this.
constexpr Nanoseconds kRounding = std::chrono::milliseconds(1);

} // namespace

RateAdapter::RateAdapter(const VideoFormat& video, Fraction rate, ElementServices services,
                         Show show)
    : video_(video), rate_(rate), services_(std::move(services)), show_(std::move(show)),
      store_(video.pixels->layout, video.width, video.height),
      copier_(video.pixels->layout, video.pixels->layout, video.width)
{
    if (video.scan == Scan::Alternate)
        fillBlack(store_.view(), video.colorimetry.range);
}

Flow RateAdapter::write(const ConstFrameView& frame, const FrameInfo& info)
{
    const bool isFirstField = info.field == video_.firstField;
    const bool completes = std::exchange(awaitsSecondField_, isFirstField) && !isFirstField;
    if (!completes) {
        if (const Flow flow = begin(info); flow != Flow::Ok)
            return flow;
    }
    index_ = info.index;
    copier_.repack(frame, info.field ? store_.view().field(*info.field) : store_.view());
    unseen_ = true;

    std::optional<Nanoseconds> duration = info.duration;
    if (!duration && !video_.rate.isZero())
        duration = timeOfFrame(1, video_.bufferRate());
    const Nanoseconds start = completes ? info.time.value_or(end_.value_or(start_)) : start_;
    end_ = duration ? std::optional(start + *duration) : std::nullopt;
    if (!end_ || isFirstField)
        return Flow::Ok;

    const Flow flow = showUntil(*end_);
    if (flow == Flow::Ok)
        retire();
    return flow;
}

/// Gives the frame in the store its last refreshes.
Flow RateAdapter::begin(const FrameInfo& info)
{
    // A frame without a timestamp follows the last, or comes with the refresh after it.
    const Nanoseconds next = origin_ ? timeOf(refreshes_ + (unseen_ ? 1 : 0)) : Nanoseconds();
    const Nanoseconds time = info.time.value_or(end_.value_or(next));
    if (origin_ && time < start_) {
        if (const Flow flow = drain(); flow != Flow::Ok)
            return flow;
        origin_.reset();
    }
    if (!origin_) {
        origin_ = time;
        refreshes_ = 0;
    } else if (const Flow flow = showUntil(time); flow != Flow::Ok) {
        return flow;
    }
    retire();
    start_ = time;
    return Flow::Ok;
}

Flow RateAdapter::showUntil(Nanoseconds end)
{
    const Nanoseconds tolerance = std::min(kRounding, timeOfFrame(1, rate_) / 8);
    while (timeOf(refreshes_) + tolerance < end) {
        // A leap in the timestamps can ask for any number of refreshes.
        Flow flow = services_.waiter.checkpoint();
        if (flow == Flow::Ok)
            flow = show();
        if (flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

Flow RateAdapter::show()
{
    if (!std::exchange(unseen_, false))
        services_.reporter.count(Tally::Repeats, 1);
    const uint64_t index = refreshes_++;
    return show_(
        store_.view(),
        {.index = index_, .time = timeOf(index), .duration = timeOf(index + 1) - timeOf(index)});
}

/// The frame in the store has had its chance to be shown.
void RateAdapter::retire()
{
    if (std::exchange(unseen_, false))
        services_.reporter.count(Tally::Drops, 1);
}

Flow RateAdapter::drain()
{
    return unseen_ ? show() : Flow::Ok;
}

void RateAdapter::flush()
{
    origin_.reset();
    end_.reset();
    awaitsSecondField_ = false;
    retire();
}

} // namespace axv
