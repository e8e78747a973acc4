#include "fpga/pattern/background.h"

#include <cmath>
#include <numbers>
#include <utility>

#include "fpga/base/arithmetic.h"
#include "fpga/pattern/pattern_kernels.h"

namespace axv {

namespace {

enum Bar : unsigned { White, Yellow, Cyan, Green, Magenta, Red, Blue, Black, BarCount };

constexpr std::array<uint32_t, BarCount> kBarColors{kRgbWhite, 0xffff00, 0x00ffff, 0x00ff00,
                                                    0xff00ff,  0xff0000, 0x0000ff, kRgbBlack};
constexpr unsigned kHatchPitch = 32;
constexpr unsigned kCheckerSide = 16;
constexpr unsigned kTemporalRampLuma = 2;
constexpr unsigned kPhaseFractionBits = 8;

Bar solidColor(Pattern pattern)
{
    constexpr std::array kSolids{Red, Green, Blue, Black, White};
    return kSolids[static_cast<size_t>(pattern) - static_cast<size_t>(Pattern::Red)];
}

unsigned barAt(unsigned position, unsigned size)
{
    return position * BarCount / size;
}

bool onHatch(unsigned position, unsigned size)
{
    return position % kHatchPitch == 0 || position == size - 1;
}

/// Wraps at 32 bits, which leaves the bits that count intact.
unsigned phaseAt(unsigned position, unsigned size, unsigned sweep)
{
    const unsigned fromCentre = position - size / 2;
    return sweep * fromCentre * fromCentre >> kPhaseFractionBits;
}

unsigned sweepOf(unsigned start, unsigned delta)
{
    return start + static_cast<unsigned>(static_cast<int16_t>(delta));
}

/// Taken at the middle of each step, where no value comes near a rounding tie.
uint16_t cosineLevel(unsigned phase)
{
    const double angle = 2 * std::numbers::pi * (phase + 0.5) / Background::kPhases;
    return static_cast<uint16_t>(std::lround(0xffff * (1 + std::cos(angle)) / 2));
}

} // namespace

Background::Background(const Palette& palette, unsigned width, unsigned height)
    : palette_(palette), width_(width), height_(height), depth_(palette.depth())
{
    for (unsigned bar = 0; bar < BarCount; ++bar)
        bars_[bar] = palette.color(kBarColors[bar]);
    for (unsigned phase = 0; phase < kPhases; ++phase)
        cosine_[phase] = palette.grey(cosineLevel(phase));
}

bool Background::select(const PatternSettings& settings, uint64_t frame)
{
    travel_ = settings.motion ? static_cast<uint16_t>(frame * settings.motionSpeed) : 0;
    verticalSweep_ = sweepOf(settings.zonePlateHStart, settings.zonePlateVDelta);
    startPhase_ = settings.zonePlateVStart;

    Lines lines{settings.pattern};
    if (lines.pattern == Pattern::ZonePlate)
        lines.sweep = sweepOf(settings.zonePlateHStart, settings.zonePlateHDelta);
    else if (lines.pattern == Pattern::HorizontalRamp || lines.pattern == Pattern::TemporalRamp ||
             lines.pattern == Pattern::CombinedRamp)
        lines.shift = travel_;
    return std::exchange(lines_, lines) != lines;
}

unsigned Background::keyCount() const
{
    switch (lines_.pattern) {
    case Pattern::VerticalRamp:
    case Pattern::CombinedRamp:
        return 1U << depth_;
    case Pattern::ZonePlate:
        return kPhases;
    case Pattern::Tartan:
        return BarCount;
    case Pattern::CrossHatch:
    case Pattern::Checkerboard:
        return 2;
    default:
        return 1;
    }
}

unsigned Background::keyOf(unsigned y) const
{
    switch (lines_.pattern) {
    case Pattern::VerticalRamp:
    case Pattern::CombinedRamp:
        return (y + travel_) & lowBits(depth_);
    case Pattern::ZonePlate:
        return (phaseAt(y, height_, verticalSweep_) + startPhase_ + travel_) % kPhases;
    case Pattern::Tartan:
        return barAt(y, height_);
    case Pattern::CrossHatch:
        return onHatch(y, height_) ? 1 : 0;
    case Pattern::Checkerboard:
        return y / kCheckerSide % 2;
    default:
        return 0;
    }
}

unsigned Background::period() const
{
    if (lines_.pattern == Pattern::VerticalRamp)
        return 1;
    return lines_.pattern == Pattern::CombinedRamp ? 1U << depth_ : 0;
}

void Background::draw(unsigned key, unsigned component, uint8_t* row) const
{
    if (depth_ > 8)
        drawWords(key, component, reinterpret_cast<uint16_t*>(row));
    else
        drawWords(key, component, row);
}

template <typename Word>
void Background::drawWords(unsigned key, unsigned component, Word* row) const
{
    const unsigned pitch = component > 0 && halvesChromaWidth(palette_.family()) ? 2 : 1;
    const unsigned count = ceilDiv(width_, pitch);
    const auto ramp = [&](unsigned first, unsigned slope) {
        fillRamp(row, count, first, slope * pitch, palette_.bits(component));
    };
    const auto fill = [&](const auto& colors, auto indexAt) {
        for (unsigned i = 0; i < count; ++i)
            row[i] = static_cast<Word>(colors[indexAt(i * pitch)][component]);
    };

    switch (lines_.pattern) {
    case Pattern::Passthrough:
        return;
    case Pattern::HorizontalRamp:
        return ramp(lines_.shift, 1);
    case Pattern::VerticalRamp:
        return ramp(key, 0);
    case Pattern::TemporalRamp:
        return ramp(isYuv(palette_.family()) && component == 0 ? kTemporalRampLuma : lines_.shift,
                    0);
    case Pattern::CombinedRamp:
        return ramp(component == 1 ? lines_.shift : key, component == 2 ? 0 : 1);
    case Pattern::Red:
    case Pattern::Green:
    case Pattern::Blue:
    case Pattern::Black:
    case Pattern::White:
        return ramp(bars_[solidColor(lines_.pattern)][component], 0);
    case Pattern::ColorBars:
    case Pattern::Tartan:
        return fill(bars_, [&](unsigned x) { return (barAt(x, width_) + key) % BarCount; });
    case Pattern::ZonePlate:
        return fill(cosine_,
                    [&](unsigned x) { return (phaseAt(x, width_, lines_.sweep) + key) % kPhases; });
    case Pattern::CrossHatch:
        return fill(bars_,
                    [&](unsigned x) { return key == 1 || onHatch(x, width_) ? White : Black; });
    case Pattern::Checkerboard:
        return fill(bars_, [&](unsigned x) { return x / kCheckerSide % 2 == key ? White : Black; });
    }
}

} // namespace axv
