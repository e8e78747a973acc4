#pragma once

#include <algorithm>
#include <utility>

#include "fpga/base/fraction.h"
#include "fpga/base/waiter.h"

namespace axv::v4l2 {

/// Decides when a silent stream is restarted, and when its silence is a fault.
///
/// Linux halts a VDMA after an error and tells nobody, which looks just like a missing signal. A
/// restart tells them apart: it cures the one at once, and does nothing for the other. Silence is
/// counted in waits that ran out, so that time in which the process stood still does not count.
class Watchdog {
public:
    explicit Watchdog(Timeout timeout) : timeout_(timeout) {}

    /// How long to wait at a time.
    Nanoseconds slice() const { return std::min(timeout_.value_or(kSlice), kSlice); }
    void slicePassed() { silence_ += slice(); }
    Nanoseconds silence() const { return silence_; }

    /// Whether even a device that is slow to start should have given a frame.
    bool isOverdue() const { return silence_ >= patience(); }

    /// True once for each restart. `interval` is the time that a frame takes, or zero.
    bool restartIsDue(Nanoseconds interval)
    {
        // A device may be slow to give its first frame, so each restart leaves it longer.
        const Nanoseconds patience = std::max(this->patience(), kLeastFrames * interval) *
                                     std::min(restarts_ + (hasRun_ ? 1 : 2), kMostPatience);
        if (silence_ - restartedAt_ < patience)
            return false;
        ++restarts_;
        restartedAt_ = silence_;
        grace_ = std::max(this->patience() / 2, 2 * interval);
        return true;
    }

    /// True once in each silence.
    bool faultIsDue()
    {
        return timeout_ && silence_ >= *timeout_ && !std::exchange(reported_, true);
    }

    /// A frame has passed. True if it is a restart that has ended the silence.
    bool feed()
    {
        const bool cured = restarts_ == 1 && hasRun_ && silence_ - restartedAt_ <= grace_;
        *this = Watchdog(timeout_);
        hasRun_ = true;
        return cured;
    }

private:
    static constexpr Nanoseconds kSlice = std::chrono::milliseconds(50);
    static constexpr Nanoseconds kLeastPatience = std::chrono::milliseconds(250);
    static constexpr Nanoseconds kUsualTimeout = std::chrono::seconds(2);
    static constexpr int kLeastFrames = 4;
    static constexpr int kMostPatience = 4;

    Nanoseconds patience() const
    {
        return std::max(timeout_.value_or(kUsualTimeout) / 2, kLeastPatience);
    }

    Timeout timeout_;
    Nanoseconds silence_{};
    Nanoseconds restartedAt_{};
    Nanoseconds grace_{};
    int restarts_ = 0;
    bool hasRun_ = false;
    bool reported_ = false;
};

} // namespace axv::v4l2
