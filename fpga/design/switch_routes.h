#pragma once

#include <optional>

#include "fpga/design/design.h"

namespace axv {

/// The output with this number, if the switch was built with it.
std::optional<Endpoint> switchOutput(const Design& design, size_t core, unsigned number);

/// Gives each switch's input that has video and no route the shortest way to the end of a path, and
/// if there is one, a way that passes none of the user's cores.
void routeSwitches(Design& design);

} // namespace axv
