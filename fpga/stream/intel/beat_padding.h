#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fpga/stream/bus_format.h"

// Intel's pixels are whole bytes, so beats and pixels side by side differ only in padding.
// Both of these return their input where there is none, and use `storage` otherwise.

namespace axv::intel {

/// Pads the last beat, and the top of a TDATA that is wider than its pixels, with zero.
std::span<const uint8_t> asBeats(const BusFormat& bus, std::span<const uint8_t> pixels,
                                 std::vector<uint8_t>& storage);
std::span<const uint8_t> asPixels(const BusFormat& bus, std::span<const uint8_t> beats,
                                  std::vector<uint8_t>& storage);

/// The same bus with one pixel in each beat, and nothing else.
BusFormat onePixelWide(BusFormat bus);

} // namespace axv::intel
