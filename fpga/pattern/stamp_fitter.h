#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "fpga/pattern/stamp_finder.h"

// Cells of about a pixel or less cannot be read one by one: a scaler has mixed some and skipped
// others. The stamp is then the one that would come out of the scaler most like the line.

namespace axv {

/// The cells as bits, or 0. A frame near the `latest` is believed on a looser fit than any other.
uint64_t readShrunkenWord(std::span<const uint8_t> levels, StampGeometry geometry,
                          std::optional<uint32_t> latest);

/// The geometry under which a stamp fits best. Noise may fit too, so a stamp must be expected.
std::optional<StampGeometry> findShrunkenStamp(std::span<const uint8_t> levels);

} // namespace axv
