#pragma once

#include "fpga/design/design.h"
#include "fpga/design/netlist.h"

namespace axv {

/// Adds the mistakes that only the hand-off's wires show to the design that was made of it.
void findWiringMistakes(const Netlist& netlist, Design& design);

} // namespace axv
