#pragma once

#include <optional>

#include "fpga/stream/bus_format.h"

namespace axv::hls {

/// What the wires of `built` carry once a register has chosen `family`. Empty if they are too few.
inline std::optional<BusFormat> runTimeBus(const BusFormat& built, ColorFamily family)
{
    if (family == built.family)
        return built;
    BusFormat other = BusFormat::resolve({.pixelsPerClock = built.pixelsPerClock},
                                         planarLayout(family, built.componentWidth));
    if (other.tdataWidth > built.tdataWidth)
        return std::nullopt;
    other.tdataWidth = built.tdataWidth;
    return other;
}

} // namespace axv::hls
