#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/base/fraction.h"
#include "fpga/video/timing.h"

namespace axv {

/// A timing with a name.
struct Mode {
    std::string name; // "1080p60", "1080i50", "1920x1200p60rb". Interlaced names count fields.
    VideoTiming timing;
    Fraction rate;    // Frames a second, as named. The pixel clock may give a little more or less.
    unsigned vic = 0; // CTA-861's code, or 0.
    bool reducedBlanking = false;

    /// Whether video of `frameRate` is at this mode's rate. 60 stands for 60000/1001 too.
    bool runsAt(Fraction frameRate) const;
};

/// CTA-861's modes, then VESA's DMT.
std::span<const Mode> standardModes();

/// "1080p60", "1080p59.94", "640x480p60", "vic:16" or a modeline. Throws, suggesting near modes.
Mode parseMode(std::string_view text);

/// Any timing, as a mode at the rate of its pixel clock.
Mode modeOf(const VideoTiming& timing);

/// The standard mode for video of this size and scan: the one that runs at `frameRate`, else the
/// next faster, else the fastest. For a variable rate, 60 Hz is preferred. Throws, suggesting near
/// modes, if none has that size.
Mode modeFor(unsigned width, unsigned height, Fraction frameRate, bool interlaced);

/// The standard modes with this raster, which differ only in their clocks. Polarities are not
/// compared, nor porches where the measurement saw no sync.
std::vector<Mode> modesMatching(const VideoTiming& measured);

} // namespace axv
