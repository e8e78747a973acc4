#pragma once

#include <string>
#include <vector>

#include "fpga/backend/rtl/harness/bus_protocol.h"
#include "fpga/stream/wires/wires.h"

// The AXI4-Lite and Avalon-MM slaves of a design.

namespace axv {

class PortPool;

struct RegisterPort {
    std::string name;   // That of its address.
    std::string prefix; // As in BusPorts.
    harness::SlavePins pins;
    std::vector<size_t> ports;
    uint32_t agent = 0;

    const char* bus() const { return pins.isAvalon != 0 ? "Avalon-MM" : "AXI4-Lite"; }
    bool canWrite() const;
    bool canRead() const;
    /// Up to 64.
    unsigned dataBits() const;
    /// The bytes from one register to the next.
    unsigned pitch() const;
    /// How many bytes its address can tell apart.
    uint64_t window() const;
    unsigned addressBits() const;

    /// Each takes an offset in bytes.
    harness::RegisterAccess write(uint64_t offset, uint64_t value) const;
    harness::RegisterAccess read(uint64_t offset) const;
    /// The register at `offset`, from what the bus gave.
    uint64_t valueIn(uint64_t answer, uint64_t offset) const;
    /// Of the register at `offset`, at most.
    unsigned bitsAt(uint64_t offset) const;
    /// "AXI4-Lite write to 0x10".
    std::string describe(bool isRead, uint64_t offset) const;
};

/// Gives each slave an agent.
void bindRegisters(PortPool& pool);
/// Takes the free inputs that a script sets, which start low.
void bindScriptedPorts(PortPool& pool);

} // namespace axv
