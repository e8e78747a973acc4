#pragma once

#include <cstdint>

namespace axv {

/// A sample of `bits` as one of `toBits`. Its bits repeat from the top, so white stays white.
constexpr uint32_t withBitsRepeated(uint32_t value, unsigned bits, unsigned toBits)
{
    uint64_t repeated = 0;
    unsigned filled = 0;
    for (; filled < toBits; filled += bits)
        repeated = repeated << bits | value;
    return static_cast<uint32_t>(repeated >> (filled - toBits));
}

} // namespace axv
