#pragma once

#include <cstddef>
#include <cstdint>

namespace axv {

/// The CRC-32 of zlib and Ethernet, continued from `crc`, which is 0 at first.
uint32_t updateCrc32(uint32_t crc, const uint8_t* bytes, size_t count);

} // namespace axv
