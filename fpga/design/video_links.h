#pragma once

#include <string>
#include <vector>

#include "fpga/cores/kit/core.h"
#include "fpga/design/netlist.h"

// Where streams and clocked video go in a hand-off, by interface or wire by wire.

namespace axv {

/// Where pixels enter or leave a module.
struct VideoPort {
    const VivadoModule* module = nullptr; // Null for the design's pins.
    std::string_view interface;           // Empty for bare wires.
    std::string_view data;                // The port of its pixels.
    Port kind = Port::Stream;
    unsigned bits = 0;
    bool hasTuser = false;
    uint64_t clockHz = 0; // As the file claims.
};

struct VideoLink {
    VideoPort from;
    VideoPort to;
    /// As a Verilog concatenation, where glue lies between the two data ports.
    std::string remap;
};

/// Those of streams that are not video too, but none of the side channels of video cores.
std::vector<VideoLink> findVideoLinks(const Netlist& netlist);

/// The widest bare wires into `module`, other than an address, from a module that is no glue.
std::optional<VideoLink> bareWiresInto(const Netlist& netlist, const VivadoModule& module);

} // namespace axv
