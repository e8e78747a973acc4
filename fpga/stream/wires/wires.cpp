#include "fpga/stream/wires/wires.h"

#include <algorithm>

#include <fmt/core.h>

namespace axv {

const WireSlice& WireGroup::lead() const
{
    return **std::find_if(slices.begin(), slices.end(),
                          [](const auto& slice) { return slice.has_value(); });
}

std::string toString(const WireSlice& slice, const std::vector<Wire>& wires)
{
    const Wire& wire = wires[slice.wire];
    std::string name = (slice.inverted ? "~" : "") + wire.path();
    if (slice.bits == wire.width)
        return name;
    if (slice.bits == 1)
        return fmt::format("{}[{}]", name, slice.firstBit);
    return fmt::format("{}[{}:{}]", name, slice.firstBit + slice.bits - 1, slice.firstBit);
}

} // namespace axv
