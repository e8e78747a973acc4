#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "fpga/video/modes.h"

namespace axv {

/// What a display's cores leave open of its raster. With nothing set, any mode will do, and its
/// clock is the design's affair.
struct DisplayLimits {
    /// The share by which HDMI and VESA let a pixel clock be off,
    static constexpr double kUsualClockError = 0.005;
    /// and that up to which a mode still runs, with a warning.
    static constexpr double kWorstClockError = 0.02;

    unsigned pixelsPerClock = 1;
    /// Of a timing controller without registers, in clocks.
    std::optional<VideoTiming> raster;
    /// A video clock that software cannot set.
    uint64_t fixedClockHz = 0;
    /// Of a clock generator: the nearest video clock that it can make.
    std::function<uint64_t(uint64_t)> nearestClockHz;

    bool knowsClock() const { return fixedClockHz != 0 || nearestClockHz; }
    bool isFixed() const { return fixedClockHz != 0 || raster; }

    /// The pixel clock that `timing` would get.
    uint64_t pixelClockFor(const VideoTiming& timing) const;
    /// How far that is off, as a share of its own.
    double clockErrorOf(const VideoTiming& timing) const;
    /// "720p60 needs a pixel clock of 74.250 MHz, and the design gives 75.000 MHz (1.0% off)".
    std::string describeClockOf(const Mode& mode) const;

    bool allowsRasterOf(const VideoTiming& timing) const;
    bool allows(const VideoTiming& timing) const;
    /// The standard modes that it allows, best first; or else a built-in raster, as a mode.
    std::vector<Mode> modes() const;
};

} // namespace axv
