#pragma once

#include <cstdint>

#include "fpga/base/fraction.h"

namespace axv {

/// Times frames by their count, so that nothing drifts, across changes of rate.
class FrameClock {
public:
    /// From frame `index` on. A variable rate counts as the usual 30 frames a second.
    void setRate(Fraction rate, uint64_t index)
    {
        if (rate.isZero())
            rate = kUsualRate;
        if (rate == rate_)
            return;
        origin_ = timeOf(index);
        originIndex_ = index;
        rate_ = rate;
    }

    /// As if the rate had never been another.
    void rewind()
    {
        origin_ = {};
        originIndex_ = 0;
    }

    Nanoseconds timeOf(uint64_t index) const
    {
        return origin_ + timeOfFrame(index - originIndex_, rate_);
    }
    Nanoseconds durationOf(uint64_t index) const { return timeOf(index + 1) - timeOf(index); }
    uint64_t indexAt(Nanoseconds time) const
    {
        return originIndex_ + frameAtTime(time - origin_, rate_);
    }

private:
    static constexpr Fraction kUsualRate{30, 1};

    Fraction rate_ = kUsualRate;
    Nanoseconds origin_{};
    uint64_t originIndex_ = 0;
};

} // namespace axv
