#pragma once

#include <cstddef>
#include <cstdint>

#include "fpga/base/arithmetic.h"

// Bit n of a row is bit n % 8 of byte n / 8, which is how AXI lays TDATA out in memory.
// These touch only the bytes that hold the field. A field has 1 to 32 bits.

namespace axv {

inline uint32_t readBits(const uint8_t* bytes, size_t offset, unsigned bits)
{
    const size_t first = offset / 8;
    uint64_t window = 0;
    for (size_t byte = first; byte <= (offset + bits - 1) / 8; ++byte)
        window |= uint64_t{bytes[byte]} << (8 * (byte - first));
    return static_cast<uint32_t>(window >> (offset % 8)) & lowBits(bits);
}

inline void writeBits(uint8_t* bytes, size_t offset, unsigned bits, uint32_t value)
{
    uint64_t mask = uint64_t{lowBits(bits)} << (offset % 8);
    uint64_t window = (uint64_t{value} << (offset % 8)) & mask;
    for (size_t byte = offset / 8; mask != 0; ++byte, mask >>= 8, window >>= 8)
        bytes[byte] = static_cast<uint8_t>((bytes[byte] & ~mask) | window);
}

} // namespace axv
