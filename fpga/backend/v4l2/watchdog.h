#pragma once

#include <algorithm>
#include <optional>

#include "fpga/backend/v4l2/options.h"
#include "fpga/frames/stall_timer.h"

namespace axv::v4l2 {

/// Decides when a silent stream is restarted, and when its silence is a fault.
///
/// Linux halts a VDMA after an error and tells nobody, which looks just like a missing signal. A
/// restart tells them apart: it cures the one at once, and does nothing for the other.
class Watchdog {
public:
    Watchdog(const Waiter& waiter, Timeout timeout) : stall_(waiter, timeout, kSlice) {}

    Nanoseconds slice() const { return stall_.slice(); }
    Nanoseconds silence() const { return stall_.silence(); }
    bool faultIsDue() { return stall_.faultIsDue(); }

    void slicePassed()
    {
        stall_.slicePassed();
        // After a pause, nothing can be put down to a restart before it.
        if (silence() < restartedAt_) {
            restartedAt_ = {};
            grace_.reset();
        }
    }

    /// Whether even a device that is slow to start should have given a frame.
    bool isOverdue() const { return silence() >= patience(); }

    /// True once for each restart. `interval` is the time that a frame takes, or zero.
    bool restartIsDue(Nanoseconds interval)
    {
        // A device may be slow to give its first frame, so each restart leaves it longer.
        const Nanoseconds patience = std::max(this->patience(), kLeastFrames * interval) *
                                     std::min(restarts_ + (hasRun_ ? 1 : 2), kMostPatience);
        if (silence() - restartedAt_ < patience)
            return false;
        ++restarts_;
        restartedAt_ = silence();
        grace_ = std::max(this->patience() / 2, 2 * interval);
        return true;
    }

    /// A frame has passed. True if it is a restart that has ended the silence.
    bool feed()
    {
        const bool cured =
            restarts_ == 1 && hasRun_ && grace_ && silence() - restartedAt_ <= *grace_;
        reset();
        hasRun_ = true;
        return cured;
    }

    /// For a new stream.
    void reset()
    {
        stall_.reset();
        restartedAt_ = {};
        restarts_ = 0;
        hasRun_ = false;
    }

private:
    static constexpr Nanoseconds kSlice = std::chrono::milliseconds(50);
    static constexpr Nanoseconds kLeastPatience = std::chrono::milliseconds(250);
    static constexpr int kLeastFrames = 4;
    static constexpr int kMostPatience = 4;

    Nanoseconds patience() const
    {
        return std::max(stall_.timeout().value_or(kUsualTimeout) / 2, kLeastPatience);
    }

    StallTimer stall_;
    Nanoseconds restartedAt_{};
    std::optional<Nanoseconds> grace_;
    int restarts_ = 0;
    bool hasRun_ = false;
};

} // namespace axv::v4l2
