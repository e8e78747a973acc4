#pragma once

#include <vector>

#include "fpga/stream/bus_format.h"

namespace axv {

/// The bus of settings that name a format. A custom one is taken for the usual video of its size.
BusFormat busOf(const BusSettings& stream);

/// Whether the components are in UG934's order, with whatever else above them.
bool hasStandardOrder(const BusFormat& bus);

/// The buses that designs usually have, and that agree with `stated`, the likeliest first. Unless
/// `inAnyOrder`, only those in UG934's order.
std::vector<BusFormat> usualBuses(const BusSettings& stated, bool inAnyOrder);

} // namespace axv
