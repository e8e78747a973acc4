#pragma once

#include <optional>

#include "fpga/design/design.h"
#include "fpga/design/netlist.h"

namespace axv {

/// Empty unless the channel's interrupt reaches the processor.
std::optional<InterruptRoute> interruptRouteOf(const Netlist& netlist, const VivadoModule& module,
                                               const ChannelSpec& channel);

} // namespace axv
