#pragma once

#include <cstdint>
#include <optional>

#include "fpga/pattern/pattern_settings.h"

namespace axv {

/// Versions 7 and 8 of the TPG may be built without any of these, and then draw it as black.
enum class PatternFamily : uint8_t { SolidColors, Ramps, ColorBars, ZonePlate };

constexpr std::optional<PatternFamily> patternFamilyOf(Pattern pattern)
{
    switch (pattern) {
    case Pattern::Passthrough:
        return std::nullopt;
    case Pattern::HorizontalRamp:
    case Pattern::VerticalRamp:
    case Pattern::TemporalRamp:
    case Pattern::CombinedRamp:
        return PatternFamily::Ramps;
    case Pattern::ColorBars:
    case Pattern::Tartan:
    case Pattern::CrossHatch:
    case Pattern::Checkerboard:
        return PatternFamily::ColorBars;
    case Pattern::ZonePlate:
        return PatternFamily::ZonePlate;
    default:
        return PatternFamily::SolidColors;
    }
}

} // namespace axv
