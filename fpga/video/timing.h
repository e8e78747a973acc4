#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "fpga/base/fraction.h"

namespace axv {

/// The level at which a sync or blank is asserted.
enum class Polarity : uint8_t { Low, High };

/// Which pair of signals a raster is timed by: HDMI has syncs, and SDI blanks.
enum class TimingMode : uint8_t { Sync, Blank };

/// What lies between two active lines, in pixels, or between two pictures, in lines.
/// Measured without a sync signal, all of it counts as back porch.
struct Blanking {
    unsigned front = 0;
    unsigned sync = 0;
    unsigned back = 0;

    unsigned total() const { return front + sync + back; }
    bool operator==(const Blanking&) const = default;
};

/// The vertical blanking that comes before a field's picture.
struct FieldBlanking {
    Blanking lines;
    /// The pixels by which both edges of vsync trail the start of their line. The second field
    /// has half a line here, which comes out of its back porch.
    unsigned syncOffset = 0;

    bool operator==(const FieldBlanking&) const = default;
};

/// A raster. Its lines run sync, back porch, active, front porch.
struct VideoTiming {
    unsigned width = 0;
    unsigned height = 0; // Of the whole frame.
    Blanking horizontal;
    std::array<FieldBlanking, 2> vertical{}; // Progressive video has only the first.
    bool interlaced = false;
    Polarity hsyncPolarity = Polarity::High;
    Polarity vsyncPolarity = Polarity::High;
    uint64_t pixelClockHz = 0; // 0 if unknown, as in a measurement.
    /// The line on which vsync begins, counted from 1 as in CTA-861. The frame starts on line 1.
    unsigned vsyncLine = 1;

    unsigned fields() const { return interlaced ? 2 : 1; }
    unsigned fieldHeight() const { return height / fields(); }
    unsigned htotal() const { return width + horizontal.total(); }
    /// The lines of a field's picture and of the blanking before it.
    unsigned fieldLines(unsigned field) const
    {
        return fieldHeight() + vertical[field].lines.total();
    }
    unsigned vtotal() const { return fieldLines(0) + (interlaced ? fieldLines(1) : 0); }
    uint64_t framePixels() const { return uint64_t{htotal()} * vtotal(); }

    /// Frames a second.
    double frameRate() const;
    /// How long `pixels` take. The pixel clock must be known.
    Nanoseconds duration(uint64_t pixels) const;

    bool operator==(const VideoTiming&) const = default;
};

/// Throws unless the timing is within the limits and can be put on a wire.
void checkTiming(const VideoTiming& timing);

/// The timing with its horizontal values, and its clock, counted in clocks of `pixelsPerClock`.
/// Throws unless they all divide.
VideoTiming inClocks(const VideoTiming& timing, unsigned pixelsPerClock);
/// The inverse of inClocks().
VideoTiming inPixels(const VideoTiming& timing, unsigned pixelsPerClock);

/// An X11 modeline, with or without `Modeline "name"` in front. Syncs default to active high.
VideoTiming parseModeline(std::string_view text);

/// "1920x1080i in a raster of 2200x1125".
std::string toString(const VideoTiming& timing);

} // namespace axv
