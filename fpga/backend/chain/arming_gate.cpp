#include "fpga/backend/chain/arming_gate.h"

#include <algorithm>
#include <utility>

namespace axv {

template <typename Condition>
Flow ArmingGate::await(EventFd& change, Waiter& waiter, Timeout timeout, Condition&& condition)
{
    for (;;) {
        {
            const std::lock_guard lock(mutex_);
            if (isOpen_ || condition())
                return Flow::Ok;
            change.clear();
        }
        if (const Flow flow = waiter.waitFor(change.fd(), POLLIN, timeout); flow != Flow::Ok)
            return flow;
    }
}

Flow ArmingGate::awaitTurn(uint64_t count, Waiter& waiter, Timeout timeout)
{
    {
        const std::lock_guard lock(mutex_);
        wanted_ = count;
        asked_.raise();
    }
    return await(granted_, waiter, timeout, [&] { return allowed_ >= count; });
}

Flow ArmingGate::awaitDemand(uint64_t captured, Waiter& waiter, Timeout timeout)
{
    return await(asked_, waiter, timeout, [&] { return wanted_ > captured; });
}

void ArmingGate::open()
{
    const std::lock_guard lock(mutex_);
    isOpen_ = true;
    asked_.raise();
    granted_.raise();
}

void ArmingGate::noteArmed(uint64_t captured, bool wasSilent)
{
    const std::lock_guard lock(mutex_);
    // A field has been waiting all that time, so the IP will give nothing until it has that one.
    if (std::exchange(wantedBefore_, wanted_) > allowed_ && wasSilent)
        ++held_;
    if (captured >= std::min(wanted_, allowed_))
        held_ = 0;
    allowed_ = std::max(allowed_, captured + held_ + 1);
    granted_.raise();
}

} // namespace axv
