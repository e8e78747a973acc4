#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "fpga/pattern/stamp.h"

// Reading the stamp of one line, given as levels from 0 to 255.

namespace axv {

/// The widest cell that is looked for: that of a picture enlarged four times.
inline constexpr unsigned kWidestScaledCell = 4 * kWidestStampCell;
/// The first cells that a crop may take. The check bits tell what they held.
inline constexpr unsigned kMostLostCells = 8;
inline constexpr int kLeastStampContrast = 48;

/// Where a stamp's cells lie in a picture that may have been scaled or moved, in pixels.
struct StampGeometry {
    float cell = 1;
    /// From the edge to the first cell: below 0 after a crop, and above it beside a bar.
    float offset = 0;
    /// The width that a scaler mixed into each pixel, where cells are too narrow to be read one by
    /// one. Otherwise 0.
    float blur = 0;
    /// It starts from the right edge.
    bool isMirrored = false;
    /// The lines of a letterbox's bars, which have no stamp.
    unsigned topBar = 0;
    unsigned bottomBar = 0;

    /// The pixels from its edge to the last that the cells touch.
    unsigned width() const;
    bool isScaled() const;
    /// Its lines no longer start with it.
    bool isMoved() const;
    bool isCropped() const { return offset <= -0.5F; }
    bool isBetweenSideBars() const { return offset >= 1; }
};

/// The cells as bits; 0 if the line has too little contrast to have any.
uint64_t readStampWord(std::span<const uint8_t> levels, StampGeometry geometry);

/// The geometry under which the line shows the clearest stamp, if it shows one beyond doubt.
std::optional<StampGeometry> findStamp(std::span<const uint8_t> levels);

/// The same for a stamp whose start was cropped, or that lies between the bars of a pillarbox.
/// `levels` are the whole line. A crop leaves fewer cells to check, so a stamp must be expected.
std::optional<StampGeometry> findMovedStamp(std::span<const uint8_t> levels);

/// What the far end of a line shows, where its stamp is not at the near end.
struct FarEnd {
    /// Both ends are plain and alike, as far in as the stamp starts.
    bool hasTwinBars = false;
    /// The picture stops as far from the end as the stamp has moved.
    bool hasEdge = false;
    /// The columns that the stamp has lost are there.
    bool hasLostColumns = false;
};
/// `levels` are the whole line. Empty if it has no stamp.
std::optional<FarEnd> examineFarEnd(std::span<const uint8_t> levels, StampGeometry geometry);

/// Whether the levels are all alike, as in the bar of a letterbox.
bool isBar(std::span<const uint8_t> levels);

/// Whether the line could pass for one of that frame, as it would among clearer lines.
bool mayShowStamp(std::span<const uint8_t> levels, uint64_t frame);

} // namespace axv
