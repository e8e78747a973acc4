#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "fpga/backend/rtl/source_list.h"
#include "fpga/base/waiter.h"
#include "fpga/stream/fault.h"
#include "fpga/stream/wires/wires.h"

namespace axv {

enum class WaveFormat : uint8_t { None, Vcd, Fst };

struct DesignRequest {
    SourceList sources;
    std::string top; // Empty to take the one that fits.
    std::vector<std::string> parameters;
    WaveFormat waves = WaveFormat::None;

    /// Throws unless a module with these ports will do. It is asked before any C++ is compiled.
    std::function<void(const std::string& top, const std::vector<Wire>& ports)> check;
    /// All that check() goes by, as text.
    std::string criteria;
};

/// The user's RTL, built into a program with the harness.
struct BuiltSimulator {
    std::string top;
    std::vector<Wire> ports;
    std::string program;
};

/// From the cache, or built now, with its progress announced. Empty if `waiter` was interrupted.
std::optional<BuiltSimulator> buildDesign(const DesignRequest& request, Waiter& waiter,
                                          Reporter& reporter);

} // namespace axv
