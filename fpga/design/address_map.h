#pragma once

#include <optional>
#include <vector>

#include "fpga/cores/kit/core.h"
#include "fpga/design/netlist.h"

namespace axv {

/// Where the processor finds the module's registers. A module's own parameters may be wrong.
std::optional<AddressRange> registerWindowOf(const Netlist& netlist, const VivadoModule& module);

/// The processor's memory that a channel of a DMA can reach, in ascending order.
std::vector<AddressRange> memoryReachOf(const VivadoModule& dma, const ChannelSpec& channel);

/// Whether it is a MicroBlaze that runs the software, since the design has no hard processor.
bool isSoftHost(const Netlist& netlist, const VivadoModule& module);

} // namespace axv
