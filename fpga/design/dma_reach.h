#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/design/design.h"

namespace axv {

/// The addresses that a DMA's channel can reach, in order, with neighbours joined. Empty if the
/// design does not say. Throws if it says that there are none.
std::optional<std::vector<AddressRange>> reachOf(const Design& design, Endpoint dma);

/// "0x10000000-0x1fffffff and 0x40000000-0x7fffffff".
std::string toString(const std::vector<AddressRange>& ranges);

} // namespace axv
