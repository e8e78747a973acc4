#pragma once

#include <span>
#include <string>

#include "fpga/design/design.h"

namespace axv {

/// What a channel's table in a board file says of its connections.
struct StatedWiring {
    Endpoint at;
    std::string feeds;
    /// For a switch's input: which of the switch's outputs it goes to.
    std::optional<unsigned> output;
};

/// Makes the design's connections, without their buses. Throws on a mistake.
void connectCores(Design& design, std::span<const StatedWiring> channels);

} // namespace axv
