#pragma once

#include <span>
#include <string>

#include "fpga/design/design.h"

namespace axv {

/// What a channel's table in a board file says of its connections.
struct StatedWiring {
    Endpoint at;
    const Parameters* table = nullptr;
    std::string feeds;
    BusSettings stream; // Of its output, if it changes the bus.
};

/// Makes the design's connections, and works out the bus of each. A bus's keys need stand in only
/// one of the tables along it. Throws on a mistake.
void connectCores(Design& design, std::span<const StatedWiring> channels);

} // namespace axv
