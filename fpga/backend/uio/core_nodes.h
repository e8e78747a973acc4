#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/backend/uio/machine.h"
#include "fpga/backend/uio/uio_node.h"
#include "fpga/design/design.h"

// Which of Linux's devices has a core's registers. Nothing else decides that.

namespace axv {

/// The one that the key `uio` names, or else one at the core's address, or else /dev/mem if nothing
/// that `machine` tells speaks against it. Opens none. Throws if there is none.
UioNode nodeOf(const Design& design, Endpoint channel, const std::vector<UioNode>& nodes,
               const Machine& machine = {});
/// Whether the interrupt of the channel's node, if that has one, is known to be the channel's.
bool ownsInterrupt(const Design& design, Endpoint channel, const UioNode& node);
/// For a core with GPIO lines that Linux's own driver has: its chip's device.
std::optional<std::string> gpioChipOf(const Design& design, Endpoint channel);

} // namespace axv
