#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <optional>

#include "fpga/cores/kit/core_access.h"

namespace axv {

/// Stands in for an interrupt. Once it has been told of some frames it knows when the next is due,
/// and sleeps through most of the time until then, even beyond the timeout of a wait.
class PolledLine : public InterruptLine {
public:
    explicit PolledLine(CoreClock& clock) : clock_(clock) {}

    WaitResult wait(Nanoseconds timeout) override
    {
        // The shortest, since a poll that is too early costs less than one that is too late.
        const Nanoseconds period = std::ranges::min(intervals_);
        if (!lastFrame_ || period == Nanoseconds::zero())
            return clock_.sleep(std::min(timeout, kStep));
        const Nanoseconds step = std::min(kStep, period / 8);
        const Nanoseconds untilDue = *lastFrame_ + period - step - clock_.now();
        // One look halfway keeps up with a source that becomes twice as fast.
        return clock_.sleep(std::max(step, std::min({untilDue, period / 2, kLongestSleep})));
    }

    void noteFrame()
    {
        const Nanoseconds now = clock_.now();
        if (lastFrame_) {
            std::shift_right(intervals_.begin(), intervals_.end(), 1);
            intervals_.front() = now - *lastFrame_;
        }
        lastFrame_ = now;
    }

    /// The next frames may come at any rate.
    void forgetFrames()
    {
        lastFrame_.reset();
        intervals_ = {};
    }

private:
    static constexpr Nanoseconds kStep = std::chrono::milliseconds(1);
    static constexpr Nanoseconds kLongestSleep = std::chrono::milliseconds(10);

    CoreClock& clock_;
    std::optional<Nanoseconds> lastFrame_;
    std::array<Nanoseconds, 6> intervals_{};
};

} // namespace axv
