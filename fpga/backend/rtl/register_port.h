#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fpga/backend/rtl/port_pool.h"
#include "fpga/stream/wires/wires.h"

// The AXI4-Lite slave of a design, and the `registers` property.

namespace axv {

/// In their order, with each value still as the user gave it.
std::vector<harness::RegisterWrite> parseRegisterWrites(std::string_view registers);

struct RegisterPort {
    std::string name;
    harness::RegisterPins pins;
    /// Every port of it, the read channels' too.
    std::vector<size_t> ports;
};

std::vector<RegisterPort> findRegisterPorts(const std::vector<Wire>& ports);

/// Moves a value to its lanes of the bus. Throws if it, or its address, does not fit.
harness::RegisterWrite fittedTo(const RegisterPort& port, harness::RegisterWrite write);

/// Takes every AXI4-Lite slave, and gives the one for `registers` an agent.
void bindRegisters(PortPool& pool);

} // namespace axv
