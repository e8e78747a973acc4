#pragma once

#include <array>
#include <cstdint>

#include "fpga/base/named.h"

namespace axv {

/// Numbered as in PATTERN_CONTROL. docs/patterns.md defines every pixel.
enum class Pattern : uint8_t {
    Passthrough,
    HorizontalRamp,
    VerticalRamp,
    TemporalRamp,
    Red,
    Green,
    Blue,
    Black,
    White,
    ColorBars,
    ZonePlate,
    Tartan,
    CrossHatch,
    CombinedRamp = 14,
    Checkerboard,
};

inline constexpr std::array<Named<Pattern>, 15> kPatternNames{{
    {Pattern::Passthrough, "passthrough", "The input video, under the overlays"},
    {Pattern::HorizontalRamp, "horizontal-ramp", "One code value more for each pixel"},
    {Pattern::VerticalRamp, "vertical-ramp", "One code value more for each line"},
    {Pattern::TemporalRamp, "temporal-ramp", "A flat field that rises with motion"},
    {Pattern::Red, "red", "Solid red"},
    {Pattern::Green, "green", "Solid green"},
    {Pattern::Blue, "blue", "Solid blue"},
    {Pattern::Black, "black", "Solid black"},
    {Pattern::White, "white", "Solid white"},
    {Pattern::ColorBars, "color-bars", "100% colour bars"},
    {Pattern::ZonePlate, "zone-plate", "Rings that get finer away from the centre"},
    {Pattern::Tartan, "tartan", "The bars' colours in a grid of eight by eight"},
    {Pattern::CrossHatch, "cross-hatch", "A white grid on black"},
    {Pattern::CombinedRamp, "combined-ramp", "Diagonal, horizontal and vertical ramps at once"},
    {Pattern::Checkerboard, "checkerboard", "White and black squares"},
}};

/// PG103's pattern registers. The defaults are their reset values, except for the pattern.
struct PatternSettings {
    static constexpr unsigned kMaxMotionSpeed = 0xff;
    static constexpr unsigned kMaxPosition = 0x1fff; // Of the cross hairs; also the box's size.
    static constexpr unsigned kMaxBoxColor = 0xffffff;
    static constexpr unsigned kMaxMask = 7;
    static constexpr unsigned kMaxStuckThreshold = 0xffff;
    static constexpr unsigned kMaxNoiseGain = 0xff;
    static constexpr unsigned kMaxZonePlate = 0xffff;

    Pattern pattern = Pattern::ColorBars;
    bool motion = false;
    unsigned motionSpeed = 4;
    bool box = false;
    unsigned boxSize = 50;
    unsigned boxColor = 0; // 0xRRGGBB whatever the format, unless boxColorIsRegister.
    /// `boxColor` is the value of BOX_COLOR, as boxColorRegister() gives it.
    bool boxColorIsRegister = false;
    bool crossHairs = false;
    unsigned crossHairsX = 100;
    unsigned crossHairsY = 100;
    unsigned mask = 0;           // Forces to zero: 1 R or Y, 2 G or Cb, 4 B or Cr.
    unsigned stuckThreshold = 0; // Stuck pixels in every 65536; 0 is off.
    unsigned noiseGain = 0;      // The peak, in 8-bit code values; 0 is off.
    unsigned zonePlateHStart = 30;
    unsigned zonePlateHDelta = 0;
    unsigned zonePlateVStart = 1;
    unsigned zonePlateVDelta = 0;

    /// Throws if the pattern has no name or a number does not fit its register.
    void check() const;

    bool operator==(const PatternSettings&) const = default;
};

} // namespace axv
