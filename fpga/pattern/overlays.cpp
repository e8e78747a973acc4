#include "fpga/pattern/overlays.h"

#include <algorithm>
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
    boxColumns_.end = std::min(boxColumns_.end, width_);
    boxLines_ = boxSpan(settings, frame, height_);
    box_.flip = palette_.fromRegister(
        settings.boxColorIsRegister ? settings.boxColor : palette_.toRegister(settings.boxColor));
    for (unsigned component = 0; component < kColorComponents; ++component)
        mask_.keep[component] = (settings.mask >> component & 1) != 0 ? 0 : kAllBits;
    frameWord_ = scramble(static_cast<uint32_t>(frame));
}

bool Overlays::paints(unsigned y) const
{
    return boxLines_.holds(y) || settings_.crossHairs || settings_.stuckThreshold != 0 ||
           settings_.mask != 0;
}

void Overlays::addNoise(const OverlaidStrip& target, unsigned y, const uint8_t* from, uint8_t* to,
                        Stores stores) const
{
    target.noise.add(target.strip, from, to, {scramble(frameWord_ + y), settings_.noiseGain},
                     stores);
}

void Overlays::draw(OverlaidStrip& target, unsigned y, uint8_t* row)
{
    if (boxLines_.holds(y))
        target.box.paint(target.strip, row, boxColumns_.begin, boxColumns_.end, box_);
    if (settings_.crossHairs)
        drawCrossHairs(target, y, row);
    if (settings_.noiseGain != 0)
        addNoise(target, y, row, row, Stores::Cached);
    if (settings_.stuckThreshold != 0)
        drawStuckPixels(target.strip, y, row);
    if (settings_.mask != 0)
        target.mask.paint(target.strip, row, 0, width_, mask_);
}

Overlays::Span Overlays::boxSpan(const PatternSettings& settings, uint64_t frame, unsigned size)
{
    if (!settings.box)
        return {};
    if (settings.boxSize >= size)
        return {0, settings.boxSize};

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
