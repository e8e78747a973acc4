#include "fpga/video/colorimetry.h"

#include <fmt/core.h>

namespace axv {

namespace {

constexpr std::array<Named<Colorimetry>, 8> kNames{{
    {kBt601, "bt601"},
    {kBt709, "bt709"},
    {kSrgb, "sRGB"},
    {{ColorRange::Limited, ColorMatrix::Smpte240M, 6, 5}, "smpte240m"},
    {{ColorRange::Limited, ColorMatrix::Bt2020, 11, 7}, "bt2020"},
    {{ColorRange::Limited, ColorMatrix::Bt2020, 13, 7}, "bt2020-10"},
    {{ColorRange::Limited, ColorMatrix::Bt2020, 14, 7}, "bt2100-pq"},
    {{ColorRange::Limited, ColorMatrix::Bt2020, 15, 7}, "bt2100-hlg"},
}};

} // namespace

Colorimetry defaultColorimetry(ColorFamily family, unsigned height)
{
    if (family == ColorFamily::Rgb)
        return kSrgb;
    if (family == ColorFamily::Mono)
        return {ColorRange::Full, ColorMatrix::Bt601, 0, 0};
    return height > 576 ? kBt709 : kBt601;
}

std::string toString(const Colorimetry& colorimetry)
{
    for (const auto& entry : kNames) {
        if (entry.value == colorimetry)
            return entry.name;
    }
    return fmt::format("{}:{}:{}:{}", static_cast<int>(colorimetry.range),
                       static_cast<int>(colorimetry.matrix), colorimetry.transfer,
                       colorimetry.primaries);
}

std::optional<Colorimetry> parseColorimetry(std::string_view text)
{
    if (const auto named = valueIn(kNames, text))
        return named;

    constexpr std::array<uint8_t, 4> kLargest{static_cast<uint8_t>(ColorRange::Limited),
                                              static_cast<uint8_t>(ColorMatrix::Bt2020), 255, 255};
    const auto terms = split(text, ':');
    std::array<uint8_t, 4> codes{};
    if (terms.size() != codes.size())
        return std::nullopt;
    for (size_t i = 0; i < codes.size(); ++i) {
        const auto code = parseUnsigned(terms[i]);
        if (!code || *code > kLargest[i])
            return std::nullopt;
        codes[i] = static_cast<uint8_t>(*code);
    }
    return Colorimetry{static_cast<ColorRange>(codes[0]), static_cast<ColorMatrix>(codes[1]),
                       codes[2], codes[3]};
}

} // namespace axv
