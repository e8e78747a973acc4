#include "fpga/cores/kit/ug934/built_in_pattern.h"

#include <array>
#include <cmath>

#include "fpga/base/bits.h"
#include "fpga/video/luma_weights.h"

namespace axv::ug934 {

namespace {

constexpr unsigned kBarLines = 256;
constexpr unsigned kBarPixels = 64;

using Color = std::array<uint32_t, 3>; // By Component.

/// The order of the bars makes bit 0 of their number red, bit 1 green and bit 2 blue.
Color barColor(unsigned bar, ColorFamily family, ColorMatrix matrix, unsigned bits)
{
    const uint32_t red = bar & 1;
    const uint32_t green = (bar >> 1) & 1;
    const uint32_t blue = (bar >> 2) & 1;
    const uint32_t full = lowBits(bits);
    if (family == ColorFamily::Rgb)
        return {red * full, green * full, blue * full};

    const double kr = static_cast<double>(weightsOf(matrix).red) / kWholeWeight;
    const double kb = static_cast<double>(weightsOf(matrix).blue) / kWholeWeight;
    const double luma = kr * red + (1 - kr - kb) * green + kb * blue;
    if (family == ColorFamily::Mono)
        return {static_cast<uint32_t>(std::lround(luma * full))};
    const auto code = [&](double eightBit) {
        return static_cast<uint32_t>(std::lround(std::ldexp(eightBit, static_cast<int>(bits) - 8)));
    };
    return {code(16 + 219 * luma), code(128 + 112 * (blue - luma) / (1 - kb)),
            code(128 + 112 * (red - luma) / (1 - kr))};
}

} // namespace

BuiltInPattern::BuiltInPattern(const BusFormat& bus, unsigned width, unsigned height)
    : bits_(bus.componentWidth), matrix_(defaultColorimetry(bus.family, height).matrix),
      samples_(planarLayout(bus.family, bits_), width, bus.layout().bandLines()),
      beats_(bus.layout(), width, bus.layout().bandLines()),
      repacker_(*samples_.view().layout, *beats_.view().layout, width)
{
}

std::span<const uint8_t> BuiltInPattern::line(unsigned y)
{
    const FrameView beats = beats_.view();
    const unsigned firstLine = y < kBarLines ? 0 : y - y % beats.height;
    if (drawn_ != firstLine) {
        drawBand(firstLine);
        repacker_.repack(samples_.view(), beats);
        drawn_ = firstLine;
    }
    return {beats.row(0, y % beats.height), beats.layout->rowBytes(0, beats.width)};
}

void BuiltInPattern::drawBand(unsigned firstLine)
{
    const FrameView band = samples_.view();
    const ColorFamily family = band.layout->family;
    const unsigned storedBits = bits_ > 8 ? 16 : 8;
    for (const RowLayout& row : band.layout->rows) {
        const auto component = static_cast<unsigned>(row.samples[0].component);
        const bool isChroma = isYuv(family) && component != 0;
        for (unsigned x = 0; x < band.width; x += row.groupPixels) {
            const uint32_t grey =
                isChroma ? 1U << (bits_ - 1) : (x + firstLine + row.line) & lowBits(bits_);
            const uint32_t value = firstLine < kBarLines
                                       ? barColor(x / kBarPixels, family, matrix_, bits_)[component]
                                       : grey;
            writeBits(band.row(row.plane, row.line), x / row.groupPixels * storedBits, storedBits,
                      value);
        }
    }
}

} // namespace axv::ug934
