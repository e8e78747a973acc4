#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "fpga/pattern/stamp.h"

// Reading the stamp of one line, given as levels from 0 to 255.

namespace axv {

/// The widest cell that is looked for: that of a picture enlarged four times.
inline constexpr unsigned kWidestScaledCell = 4 * kWidestStampCell;

/// Where a stamp's cells lie in a picture that may have been scaled, in pixels.
struct StampGeometry {
    float cell = 1;
    float offset = 0;

    /// The pixels that the cells touch.
    unsigned width() const;
    bool isScaled() const;
};

/// The cells as bits; 0 if the line has too little contrast to have any.
uint64_t readStampWord(std::span<const uint8_t> levels, StampGeometry geometry);

/// The geometry under which the line shows the clearest stamp, if it shows one beyond doubt.
std::optional<StampGeometry> findStamp(std::span<const uint8_t> levels);

/// Whether the line could pass for one of that frame, as it would among clearer lines.
bool mayShowStamp(std::span<const uint8_t> levels, uint64_t frame);

} // namespace axv
