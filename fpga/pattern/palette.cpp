#include "fpga/pattern/palette.h"

#include <algorithm>

#include "fpga/base/arithmetic.h"
#include "fpga/video/luma_weights.h"

namespace axv {

namespace {

constexpr unsigned kRegisterBits = 8;

} // namespace

Palette::Palette(const Layout& layout, const Colorimetry& colorimetry, unsigned height)
    : family_(layout.family)
{
    for (unsigned component = 0; component < kColorComponents; ++component) {
        const unsigned bits = layout.bits(static_cast<Component>(component));
        bits_[component] = bits != 0 ? bits : layout.depth();
    }
    const Colorimetry usual = defaultColorimetry(family_, height);
    const bool hasRange = colorimetry.range != ColorRange::Unknown;
    const bool hasMatrix =
        colorimetry.matrix != ColorMatrix::Unknown && colorimetry.matrix != ColorMatrix::Rgb;
    fullRange_ = (hasRange ? colorimetry : usual).range == ColorRange::Full;
    matrix_ = (hasMatrix ? colorimetry : usual).matrix;
}

Color Palette::color(uint32_t rgb) const
{
    return encode(rgb >> 16 & 0xff, rgb >> 8 & 0xff, rgb & 0xff, 0xff);
}

Color Palette::grey(uint16_t level) const
{
    return encode(level, level, level, 0xffff);
}

uint32_t Palette::toRegister(uint32_t rgb) const
{
    Palette narrow = *this;
    narrow.bits_.fill(kRegisterBits);
    const Color codes = narrow.color(rgb);
    uint32_t value = 0;
    for (unsigned component = 0; component < kColorComponents; ++component)
        value |= uint32_t{codes[component]} << registerShift(component);
    return value;
}

Color Palette::fromRegister(uint32_t value) const
{
    Color codes{};
    for (unsigned component = 0; component < kColorComponents; ++component) {
        const uint32_t byte = value >> registerShift(component) & 0xff;
        // Repeating the byte takes full-range white to the top code.
        const uint32_t below = fullRange_ && !isChroma(component) ? byte : 0;
        codes[component] = static_cast<uint16_t>((byte << 8 | below) >> (16 - bits_[component]));
    }
    return codes;
}

Color Palette::encode(int64_t red, int64_t green, int64_t blue, int64_t whole) const
{
    if (family_ == ColorFamily::Rgb)
        return {quantise(0, red, whole), quantise(1, green, whole), quantise(2, blue, whole)};

    const LumaWeights k = weightsOf(matrix_);
    const int64_t luma = k.red * red + (kWholeWeight - k.red - k.blue) * green + k.blue * blue;
    return {quantise(0, luma, kWholeWeight * whole),
            quantise(1, kWholeWeight * blue - luma, 2 * (kWholeWeight - k.blue) * whole),
            quantise(2, kWholeWeight * red - luma, 2 * (kWholeWeight - k.red) * whole)};
}

uint16_t Palette::quantise(unsigned component, int64_t numerator, int64_t denominator) const
{
    // In 256ths of a code value, so that depths below 8 need no case of their own.
    const int64_t step = int64_t{1} << bits_[component];
    const int64_t top = lowBits(bits_[component]);
    const bool chroma = isChroma(component);
    const int64_t span = fullRange_ ? top * 256 : (chroma ? 224 : 219) * step;
    const int64_t zero = (chroma ? 128 : fullRange_ ? 0 : 16) * step;
    const int64_t code = (span * numerator + (zero + 128) * denominator) / (256 * denominator);
    return static_cast<uint16_t>(std::min(code, top));
}

unsigned Palette::registerShift(unsigned component) const
{
    constexpr std::array<unsigned, kColorComponents> kRgbShifts{16, 8, 0};
    constexpr std::array<unsigned, kColorComponents> kYuvShifts{0, 16, 8};
    return (family_ == ColorFamily::Rgb ? kRgbShifts : kYuvShifts)[component];
}

} // namespace axv
