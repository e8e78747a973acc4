#pragma once

#include <algorithm>
#include <utility>

#include "fpga/base/fraction.h"
#include "fpga/base/waiter.h"

namespace axv {

/// The time without progress, for whoever waits in slices. It counts the slices that ran out, so
/// time in which the process stood still does not count. A pause starts it afresh.
class StallTimer {
public:
    StallTimer(const Waiter& waiter, Timeout timeout, Nanoseconds longestSlice)
        : waiter_(waiter), timeout_(timeout),
          slice_(std::min(timeout.value_or(longestSlice), longestSlice)),
          pauses_(waiter.pauseCount())
    {
    }

    Timeout timeout() const { return timeout_; }
    /// How long to wait at a time.
    Nanoseconds slice() const { return slice_; }
    Nanoseconds silence() const { return silence_; }

    /// A wait of slice() has brought nothing.
    void slicePassed()
    {
        const unsigned before = std::exchange(pauses_, waiter_.pauseCount());
        silence_ = pauses_ != before || waiter_.isPaused() ? Nanoseconds() : silence_ + slice_;
    }

    /// There has been progress, which ends the silence.
    void reset()
    {
        pauses_ = waiter_.pauseCount();
        silence_ = {};
        reported_ = false;
    }

    bool hasExpired() const { return timeout_ && silence_ >= *timeout_; }
    /// True once in each silence, when it has expired.
    bool faultIsDue() { return hasExpired() && !std::exchange(reported_, true); }

private:
    const Waiter& waiter_;
    Timeout timeout_;
    Nanoseconds slice_;
    unsigned pauses_;
    Nanoseconds silence_{};
    bool reported_ = false;
};

} // namespace axv
