#include "fpga/cores/vdma/genlock.h"

#include <bit>

namespace axv {

uint8_t grayCode(FramePointer pointer, unsigned stores)
{
    // The two laps lie either side of a power of two, where the Gray code mirrors itself.
    const unsigned count = std::bit_ceil(stores) + pointer.store - (pointer.secondLap ? 0 : stores);
    return static_cast<uint8_t>(count ^ (count >> 1));
}

std::optional<unsigned> storeOfGrayCode(uint8_t code, unsigned stores)
{
    unsigned count = 0;
    for (unsigned rest = code; rest != 0; rest >>= 1)
        count ^= rest;
    const unsigned first = std::bit_ceil(stores) - stores;
    if (count < first || count >= first + 2 * stores)
        return std::nullopt;
    return (count - first) % stores;
}

unsigned StoreSequencer::nextStore(const Inputs& inputs) const
{
    if (inputs.parkedOn)
        return *inputs.parkedOn;

    const unsigned stores = inputs.stores;
    if (inputs.genlock && mode_ == GenlockMode::DynamicSlave)
        return inputs.partner.value_or(0);
    if (inputs.genlock && mode_ == GenlockMode::Slave)
        return (inputs.partner.value_or(0) + stores - inputs.frameDelay % stores) % stores;

    if (!current_)
        return 0;
    const unsigned next = (current_->store + (rejected_ ? 0 : 1)) % stores;
    const bool taken =
        inputs.genlock && mode_ == GenlockMode::DynamicMaster && inputs.partner == next;
    if (!taken)
        return next;
    // After a rejected frame, the store beyond may hold the last good one, which the slave is about
    // to take.
    const unsigned beyond = (next + 1) % stores;
    const bool wanted = rejected_ && stores > 2 && completed_ && completed_->store == beyond;
    return wanted ? (beyond + 1) % stores : beyond;
}

void StoreSequencer::beginFrame(const Inputs& inputs)
{
    FramePointer next{nextStore(inputs)};
    if (current_) {
        const bool wraps = next.store < current_->store || inputs.stores == 1;
        next.secondLap = current_->secondLap != wraps;
    }
    current_ = next;
    stores_ = inputs.stores;
    completedBefore_ = completed_;
    rejected_ = false;
}

void StoreSequencer::endFrame()
{
    if (!rejected_)
        completed_ = current_;
}

void StoreSequencer::rejectFrame()
{
    if (mode_ != GenlockMode::Master && mode_ != GenlockMode::DynamicMaster)
        return;
    rejected_ = true;
    completed_ = completedBefore_;
}

uint8_t StoreSequencer::pointerOut() const
{
    const auto& pointer = mode_ == GenlockMode::DynamicMaster ? completed_ : current_;
    return pointer ? grayCode({pointer->store % stores_, pointer->secondLap}, stores_) : uint8_t{0};
}

} // namespace axv
