#include "fpga/pattern/overlays.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "fpga/pattern/pattern_kernels.h"

namespace axv {

namespace {

constexpr uint16_t kAllBits = 0xffff;

/// Moves a level by half its range, so that it shows on any picture.
Ink contrastingInk(const Palette& palette)
{
    Ink ink{.keep = {kAllBits, kAllBits, kAllBits}};
    for (unsigned component = 0; component < kColorComponents; ++component) {
        if (!palette.isChroma(component))
            ink.flip[component] = static_cast<uint16_t>(1U << (palette.bits(component) - 1));
    }
    return ink;
}

} // namespace

OverlaidStrip::OverlaidStrip(Strip samples, const ColumnWords& columns)
    : strip(std::move(samples)), box(strip), crossHairs(strip), mask(strip), noise(strip, columns)
{
}

Overlays::Overlays(const Palette& palette, unsigned width, unsigned height)
    : palette_(palette), width_(width), height_(height), columns_(makeColumnWords(width)),
      white_{.flip = palette.color(kRgbWhite)}, black_{.flip = palette.color(kRgbBlack)},
      crossHairs_(contrastingInk(palette)), stuckColumns_(width)
{
}

void Overlays::select(const PatternSettings& settings, uint64_t frame)
{
    settings_ = settings;
    boxColumns_ = boxSpan(settings, frame, width_);
    boxLines_ = boxSpan(settings, frame, height_);
    box_.flip = palette_.fromRegister(
        settings.boxColorIsRegister ? settings.boxColor : palette_.toRegister(settings.boxColor));
    for (unsigned component = 0; component < kColorComponents; ++component)
        mask_.keep[component] = (settings.mask >> component & 1) != 0 ? 0 : kAllBits;
    frameWord_ = scramble(static_cast<uint32_t>(frame));
}

void Overlays::draw(OverlaidStrip& target, unsigned y, const uint8_t* from, uint8_t* to)
{
    const Strip& strip = target.strip;
    const bool inBox = y >= boxLines_.begin && y < boxLines_.end;
    const bool noisy = settings_.noiseGain != 0;

    // Noise copies the row as it goes, which saves a pass if nothing lies under it.
    if (from != to && (inBox || settings_.crossHairs || !noisy)) {
        std::memcpy(to, from, strip.rowBytes());
        from = to;
    }
    if (inBox)
        target.box.paint(strip, to, boxColumns_.begin, boxColumns_.end, box_);
    if (settings_.crossHairs)
        drawCrossHairs(target, y, to);
    if (noisy)
        target.noise.add(strip, from, to, {scramble(frameWord_ + y), settings_.noiseGain});
    if (settings_.stuckThreshold != 0)
        drawStuckPixels(strip, y, to);
    if (settings_.mask != 0)
        target.mask.paint(strip, to, 0, width_, mask_);
}

Overlays::Span Overlays::boxSpan(const PatternSettings& settings, uint64_t frame, unsigned size)
{
    if (!settings.box)
        return {};
    if (settings.boxSize >= size)
        return {0, size};

    const unsigned room = size - settings.boxSize;
    const unsigned lap = 2 * room;
    const unsigned speed = settings.motion ? settings.motionSpeed : 0;
    const unsigned along = static_cast<unsigned>(frame % lap) * speed % lap;
    const unsigned begin = std::min(along, lap - along);
    return {begin, begin + settings.boxSize};
}

void Overlays::drawCrossHairs(OverlaidStrip& target, unsigned y, uint8_t* row) const
{
    const unsigned x = settings_.crossHairsX;
    if (y == settings_.crossHairsY)
        target.crossHairs.paint(target.strip, row, 0, width_, crossHairs_);
    else if (x < width_)
        target.strip.paint(row, x, x + 1, crossHairs_);
}

void Overlays::drawStuckPixels(const Strip& strip, unsigned y, uint8_t* row)
{
    const uint32_t lineWord = scramble(y);
    const size_t count =
        findRandomBelow(columns_[0].data(), width_, lineWord,
                        static_cast<uint16_t>(settings_.stuckThreshold), stuckColumns_.data());
    for (size_t i = 0; i < count; ++i) {
        const unsigned x = stuckColumns_[i];
        const bool white = ((randomWord(columns_[0][x], lineWord) ^ lineWord >> 16) & 1) != 0;
        strip.paint(row, x, x + 1, white ? white_ : black_);
    }
}

} // namespace axv
