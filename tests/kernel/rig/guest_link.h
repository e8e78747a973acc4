#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fpga/base/fraction.h"
#include "fpga/base/unique_fd.h"
#include "fpga/cores/kit/core_access.h"
#include "fpga/cores/kit/emulated_memory.h"

namespace axv::rig {

/// A QEMU process with a PCI device whose BAR is `bus`. All that the rig knows of QEMU's
/// experimental proxy protocol, and of qtest, is behind this class.
class GuestLink {
public:
    /// Runs `command`, plus the device's options. The guest's RAM appears in `memory`.
    GuestLink(std::vector<std::string> command, RegisterBus& bus, EmulatedMemory& memory);
    ~GuestLink();
    GuestLink(const GuestLink&) = delete;
    GuestLink& operator=(const GuestLink&) = delete;

    /// True if the guest asks for something, or has gone, within `timeout`.
    bool awaitRequest(Nanoseconds timeout) const;
    /// Carries out one request; the guest waits on until reply(). False if it has gone.
    bool serve();
    void reply();

    /// Bit n is the level of line n of rig_intc.c.
    void setInterrupts(uint32_t levels);

private:
    struct Message;

    bool receive(Message& message) const;
    void mapRam(const Message& message);
    void unmapRam();
    uint32_t readConfiguration(uint32_t offset) const;

    RegisterBus& bus_;
    EmulatedMemory& memory_;
    UniqueFd proxy_;
    UniqueFd qtest_;
    pid_t qemu_ = -1;
    std::vector<std::shared_ptr<DmaBuffer>> ram_;
    std::optional<uint64_t> answer_;
    uint32_t command_ = 0; // PCI's register of that name.
    uint32_t bar_ = 0;
    uint32_t levels_ = 0;
};

} // namespace axv::rig
