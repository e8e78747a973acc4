#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/backend/rtl/harness/protocol.h"
#include "fpga/stream/wires/wires.h"

// Sorts a module's ports into memory-mapped buses, by how their names end.

namespace axv {

struct BusSignal {
    std::string_view name;
    bool isFromMaster;
};

/// The ports whose names differ only in their signal.
struct BusPorts {
    std::string prefix; // In lower case, without underscores.
    std::map<std::string_view, harness::Pin> pins;

    bool has(std::string_view signal) const { return pins.contains(signal); }
    /// Without bits if there is none.
    harness::Pin operator[](std::string_view signal) const;
    std::vector<size_t> ports() const;
};

enum class BusEnd : uint8_t { Master, Slave };

/// Those of AXI4, AXI3 and AXI4-Lite.
std::span<const BusSignal> axiSignals();

/// Each bus of which the module is that `end`, whole or not.
std::vector<BusPorts> findBuses(const std::vector<Wire>& ports, std::span<const BusSignal> signals,
                                BusEnd end);

/// A name as BusPorts::prefix has it.
std::string squeezedName(std::string_view name);

} // namespace axv
