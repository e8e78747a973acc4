#pragma once

#include <vector>

#include "fpga/stream/wires/wire_names.h"

namespace axv {

/// How the wires came to be in the list.
enum class WireSet : uint8_t {
    Design, // All of a design or module, so a stream's wires share a scope and a stem.
    Probes, // Picked for a logic analyser, under whatever names synthesis left them.
};

/// Wires that belong together by their names, which may or may not be enough for a stream.
struct WireCluster {
    WireGroup group;
    WireName name; // Of its first wire.
    uint32_t roles = 0;
    uint32_t certainRoles = 0;

    static constexpr uint32_t bit(WireRole role) { return 1U << static_cast<unsigned>(role); }
};

/// The clusters with the roles of a stream, or else of clocked video, in the order of the wires.
/// Wires that are `taken` are left out.
std::vector<WireCluster> clusterWires(const std::vector<Wire>& wires, WireSet set, bool clocked,
                                      const std::vector<bool>& taken);

} // namespace axv
