#pragma once

#include <cstdint>
#include <vector>

#include "fpga/pattern/noise.h"
#include "fpga/pattern/pattern_settings.h"

namespace axv {

/// A strip, with what it takes to draw on it quickly.
struct OverlaidStrip {
    OverlaidStrip(Strip samples, const ColumnWords& columns);

    Strip strip;
    Brush box;
    Brush crossHairs;
    Brush mask;
    StripNoise noise;
};

/// The box, cross hairs, noise, stuck pixels and mask, drawn in that order.
class Overlays {
public:
    Overlays(const Palette& palette, unsigned width, unsigned height);

    const ColumnWords& columnWords() const { return columns_; }

    void select(const PatternSettings& settings, uint64_t frame);

    /// True if line `y` has an overlay other than noise.
    bool paints(unsigned y) const;
    /// Makes `to` a copy of the row `from`, with nothing but the noise of line `y` on the strip.
    void addNoise(const OverlaidStrip& target, unsigned y, const uint8_t* from, uint8_t* to,
                  Stores stores) const;
    /// Draws every overlay of line `y` on the strip's samples in `row`.
    void draw(OverlaidStrip& target, unsigned y, uint8_t* row);

private:
    /// The pixels or lines from `begin` up to `end`.
    struct Span {
        unsigned begin = 0;
        unsigned end = 0;

        bool holds(unsigned position) const { return position >= begin && position < end; }
    };

    static Span boxSpan(const PatternSettings& settings, uint64_t frame, unsigned size);
    void drawCrossHairs(OverlaidStrip& target, unsigned y, uint8_t* row) const;
    void drawStuckPixels(const Strip& strip, unsigned y, uint8_t* row);

    Palette palette_;
    unsigned width_;
    unsigned height_;
    ColumnWords columns_;
    Ink white_;
    Ink black_;
    Ink crossHairs_;
    std::vector<uint16_t> stuckColumns_;

    PatternSettings settings_;
    Span boxColumns_;
    Span boxLines_;
    Ink box_;
    Ink mask_;
    uint32_t frameWord_ = 0;
};

} // namespace axv
