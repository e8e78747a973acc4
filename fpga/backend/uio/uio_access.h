#pragma once

#include "fpga/backend/chain/polled_line.h"
#include "fpga/backend/uio/uio_node.h"
#include "fpga/base/waiter.h"
#include "fpga/cores/kit/core_access.h"

// Under the register seam on a board.

namespace axv {

/// An access that the core refuses throws BusError.
class UioRegisters : public RegisterBus {
public:
    /// A larger window would strain a 32-bit address space.
    static constexpr uint64_t kMostBytes = uint64_t{16} << 20;

    explicit UioRegisters(const UioNode& node);

    uint32_t read(uint32_t offset) override;
    void write(uint32_t offset, uint32_t value) override;

    const UioNode& node() const { return node_; }
    const DeviceNode& device() const { return device_; }
    bool hasInterrupt() const;

private:
    volatile uint32_t& word(uint32_t offset) const;
    [[noreturn]] void fail(uint32_t offset) const;

    UioNode node_;
    DeviceNode device_;
    MemoryMapping mapping_;
};

/// Waits on a UIO device's interrupt, or else for the time of the next poll.
class UioInterrupt : public InterruptLine {
public:
    UioInterrupt(const DeviceNode& device, bool polls, Waiter& waiter, CoreClock& clock)
        : device_(device), polls_(polls), waiter_(waiter), polled_(clock)
    {
    }

    /// Both throw if the device has been removed.
    void checkIsPresent() const;
    WaitResult wait(Nanoseconds timeout) override;
    PolledLine* polled() { return polls_ ? &polled_ : nullptr; }

private:
    WaitResult waitForLine(Nanoseconds timeout);

    const DeviceNode& device_;
    bool polls_;
    Waiter& waiter_;
    PolledLine polled_;
    bool masked_ = true; // As a process that was killed may have left it.
};

class RealClock : public CoreClock {
public:
    explicit RealClock(Waiter& waiter) : waiter_(waiter) {}

    Nanoseconds now() const override;
    WaitResult sleep(Nanoseconds duration) override;
    void delay(Nanoseconds duration) override;

private:
    Waiter& waiter_;
};

} // namespace axv
