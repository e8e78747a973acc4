#pragma once

#include <optional>
#include <string>

#include "fpga/design/chain.h"

namespace axv {

/// The slowest clock that a design states for the streams of a chain.
struct StreamClock {
    std::string channel; // Whose table states it.
    uint64_t hertz = 0;
    unsigned pixelsPerClock = 1;

    /// Empty if it states none.
    static std::optional<StreamClock> of(const Chain& chain);

    double pixelRate() const { return static_cast<double>(hertz) * pixelsPerClock; }
    /// Whether the video's pixels alone, without any blanking, are too many.
    bool isTooSlowFor(const VideoFormat& video) const;
    /// The first row of each field for which a raster finds no pixels; empty if it never starves.
    std::optional<unsigned> firstStarvedRow(const VideoTiming& timing) const;
    /// A sentence that names it as the cause, for video that needs this many pixels a second.
    std::string blame(double neededPixelRate) const;
};

/// Pixels a second, without any blanking.
double pixelRateOf(const VideoFormat& video);
/// Pixels a second, over a whole line.
double pixelRateOf(const VideoTiming& timing);

} // namespace axv
