#include "fpga/backend/v4l2/frame_timer.h"

#include <algorithm>

#include <fmt/core.h>

namespace axv::v4l2 {

void FrameTimer::configure(const VideoFormat& video, bool fields, Rate rate)
{
    video_ = video;
    rate_ = rate;
    period_ = video.rate.isZero() ? Nanoseconds()
                                  : timeOfFrame(1, fields ? video.fieldRate() : video.rate);
    cadence_ = {};
    thinner_ = {};
    lastSeen_.reset();
    lastSound_.reset();
    rateChecked_ = rate == Rate::Known || video.rate.isZero();
    discontinuous_ = nextIndex_ > 0;
}

void FrameTimer::restarted()
{
    lastSeen_.reset();
    if (lastSound_)
        lastSound_->count.reset();
}

void FrameTimer::skipUntilNow(unsigned more)
{
    skipUntil_ = monotonicNow();
    skipMore_ = more;
    lastSound_.reset();
}

Nanoseconds FrameTimer::interval() const
{
    return rate_ == Rate::Known ? period_ : cadence_.interval();
}

uint64_t FrameTimer::missingBefore(const Captured& captured)
{
    // Both fields of a frame have one number.
    const uint32_t count = !captured.field
                               ? captured.sequence
                               : 2 * captured.sequence + (captured.field != video_.firstField);
    const auto last = std::exchange(lastSound_, Mark{captured.time, count});
    if (!last)
        return 0;
    // Xilinx's driver numbers only what it has given back.
    if (node_.parks() || !last->count)
        return framesMissing(captured.time - last->time, interval());
    return static_cast<uint64_t>(std::max(static_cast<int32_t>(count - *last->count - 1), 0));
}

std::optional<FrameInfo> FrameTimer::judge(const Captured& captured,
                                           std::optional<Nanoseconds> next)
{
    if (const auto before = std::exchange(lastSeen_, captured.time); before && captured.sound)
        cadence_.note(captured.time - *before);
    else if (next && captured.sound)
        cadence_.note(*next - captured.time);
    if (!captured.sound || captured.time <= skipUntil_)
        return std::nullopt;
    if (skipMore_ > 0) {
        --skipMore_;
        return std::nullopt;
    }

    const bool thins = rate_ == Rate::Wanted && Thinner::thins(interval(), period_);
    uint64_t missing = missingBefore(captured);
    if (thins)
        missing = static_cast<uint64_t>(static_cast<int64_t>(missing) * interval() / period_);
    if (missing > 0) {
        services_.reporter.count(Tally::Drops, missing);
        nextIndex_ += missing;
        discontinuous_ = true;
    }
    if (rate_ == Rate::Wanted && !thinner_.keeps(captured.time, interval(), period_))
        return std::nullopt;
    checkRate();

    FrameInfo info{.index = nextIndex_++,
                   .time = runningTimeOf(captured),
                   .field = captured.field,
                   .corrupted = captured.damaged,
                   .discontinuous = std::exchange(discontinuous_, false)};
    if (period_ != Nanoseconds::zero())
        info.duration = period_;
    nextTime_ = *info.time + period_;
    return info;
}

void FrameTimer::lose()
{
    services_.reporter.count(Tally::Drops, 1);
    discontinuous_ = true;
}

Nanoseconds FrameTimer::runningTimeOf(const Captured& captured)
{
    // Where the clock has no fast path, as on a Zynq-7000, each reading is a system call.
    constexpr Nanoseconds kOffsetLife = std::chrono::milliseconds(250);
    const unsigned pauses = services_.waiter.pauseCount();
    if (!offset_ || offset_->pauses != pauses || captured.time - offset_->readAt > kOffsetLife) {
        offset_.reset();
        if (const auto running = services_.runningTime()) {
            const Nanoseconds now = monotonicNow();
            offset_ = {*running - now, now, pauses};
        }
    }
    // A VDMA's buffer is kept for a frame after its interrupt, which may have been at its start.
    const bool atStart = captured.timeIsStart || node_.backend() == DmaEngine::Vdma;
    const Nanoseconds start = captured.time - (atStart ? Nanoseconds() : interval());
    lastTime_ =
        std::max(offset_ ? start + offset_->toRunningTime : nextTime_.value_or(Nanoseconds()),
                 lastTime_ + Nanoseconds(1));
    return lastTime_;
}

void FrameTimer::checkRate()
{
    if (rateChecked_ || !cadence_.isSettled())
        return;
    rateChecked_ = true;
    const Nanoseconds excess = interval() - period_;
    if ((rate_ == Rate::Wanted ? excess : std::chrono::abs(excess)) < period_ / 10)
        return;
    const double ratio = std::chrono::duration<double>(period_) / interval();
    services_.reporter.announce(fmt::format(
        "{} gives about {:.3g} frames a second, and the caps say {}. The timestamps are true; "
        "set framerate in the caps to match them.",
        node_.label(), ratio * video_.rate.numerator / video_.rate.denominator,
        toString(video_.rate)));
}

} // namespace axv::v4l2
