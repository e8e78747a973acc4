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

    /// Makes `to` a copy of the row `from`, with the overlays of line `y` on the strip's samples.
    /// `from` and `to` may be the same.
    void draw(OverlaidStrip& target, unsigned y, const uint8_t* from, uint8_t* to);

private:
    /// The pixels or lines from `begin` up to `end`.
    struct Span {
        unsigned begin = 0;
        unsigned end = 0;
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
