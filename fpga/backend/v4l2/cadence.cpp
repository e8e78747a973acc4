#include "fpga/backend/v4l2/cadence.h"

#include <algorithm>

namespace axv::v4l2 {

void Cadence::note(Nanoseconds gap)
{
    if (gap <= Nanoseconds::zero())
        return;
    gaps_[static_cast<size_t>(count_++ % gaps_.size())] = gap;
    // Once it has settled, there is no need to sort for every frame.
    if (isSettled() && count_ % gaps_.size() != 0)
        return;
    auto sorted = gaps_;
    const auto known = static_cast<size_t>(std::min<uint64_t>(count_, gaps_.size()));
    std::nth_element(sorted.begin(), sorted.begin() + known / 2, sorted.begin() + known);
    interval_ = sorted[known / 2];
}

uint64_t framesMissing(Nanoseconds gap, Nanoseconds interval)
{
    if (interval <= Nanoseconds::zero() || gap <= interval)
        return 0;
    return (gap - interval / 2) / interval;
}

bool Thinner::thins(Nanoseconds interval, Nanoseconds period)
{
    // A clock that is only a little fast is to lose no frames.
    return interval > Nanoseconds::zero() && interval < period - period / 20;
}

bool Thinner::keeps(Nanoseconds time, Nanoseconds interval, Nanoseconds period)
{
    const bool follows = due_ && thins(interval, period) && time < *due_ + period;
    if (follows && time + interval / 2 < *due_)
        return false;
    due_ = (follows ? *due_ : time) + period;
    return true;
}

} // namespace axv::v4l2
