#pragma once

#include <cstdint>
#include <mutex>

#include "fpga/base/waiter.h"

namespace axv {

/// Between the two threads of a filter. A halted write channel may drop what it is sent, so a field
/// goes in only once that channel is armed for it.
class ArmingGate {
public:
    /// The input's side: waits until the field that makes `count` may go in.
    Flow awaitTurn(uint64_t count, Waiter& waiter, Timeout timeout);
    /// No more fields will ask, or none need to.
    void open();

    /// The output's side: the channel is armed, after `captured` fields. With `wasSilent`, it has
    /// waited in vain since the last call.
    void noteArmed(uint64_t captured, bool wasSilent);
    /// Waits until more than `captured` fields have asked to go in.
    Flow awaitDemand(uint64_t captured, Waiter& waiter, Timeout timeout);

private:
    template <typename Condition>
    Flow await(EventFd& change, Waiter& waiter, Timeout timeout, Condition&& condition);

    std::mutex mutex_;
    EventFd asked_;
    EventFd granted_;
    bool isOpen_ = false;
    uint64_t wanted_ = 0;
    uint64_t wantedBefore_ = 0; // At the last noteArmed().
    uint64_t allowed_ = 0;
    uint64_t held_ = 0; // Fields that the IP keeps until more come, or has dropped.
};

} // namespace axv
