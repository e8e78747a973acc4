#include "fpga/video/pixel_format.h"

#include <algorithm>
#include <array>
#include <initializer_list>

#include "fpga/base/text.h"

namespace axv {

namespace {

using enum ColorFamily;

/// A plane, spelt as its samples from the lowest bit up; 'u' and 'v' are Cb and Cr.
struct PlaneSpelling {
    std::string_view samples;
    unsigned wordBits;
    /// The widths of the fields of each word, from the lowest up. A negative one is unused.
    std::vector<int> fields;
};

PlaneSpelling bytes(std::string_view samples)
{
    return {samples, 8, {8}};
}

PlaneSpelling lowAligned(std::string_view samples, int depth)
{
    return {samples, 16, {depth}};
}

PlaneSpelling highAligned(std::string_view samples, int depth)
{
    return {samples, 16, {depth - 16, depth}};
}

PlaneSpelling threePerWord(std::string_view samples)
{
    return {samples, 32, {10, 10, 10}};
}

PlaneSpelling tenTenTenTwo(std::string_view samples)
{
    return {samples, 32, {10, 10, 10, 2}};
}

Component componentOf(char letter)
{
    constexpr std::string_view kRgb = "rgbax";
    constexpr std::string_view kYuv = "yuvax";
    return static_cast<Component>(std::min(kRgb.find(letter), kYuv.find(letter)));
}

RowLayout rowOf(const PlaneSpelling& plane, ColorFamily family)
{
    RowLayout row{.groupPixels = 0, .groupBytes = 0, .wordBytes = plane.wordBits / 8};
    std::array<uint16_t, 5> nextX{};
    for (std::string_view letters = plane.samples; !letters.empty();) {
        uint32_t offset = row.groupBytes * 8;
        for (const int field : plane.fields) {
            if (field > 0) {
                const Component component = componentOf(letters.front());
                const bool chroma = component == Component::Cb || component == Component::Cr;
                uint16_t& x = nextX[static_cast<size_t>(component)];
                row.samples.push_back({component, x, 0, static_cast<uint8_t>(field), offset});
                x = static_cast<uint16_t>(x + (chroma && halvesChromaWidth(family) ? 2 : 1));
                letters.remove_prefix(1);
            }
            offset += std::abs(field);
        }
        row.groupBytes += row.wordBytes;
    }
    row.groupPixels = *std::max_element(nextX.begin(), nextX.end());
    return row;
}

PixelFormat spell(std::string_view name, ColorFamily family,
                  std::initializer_list<PlaneSpelling> planes)
{
    PixelFormat format{name, {.family = family}};
    for (const PlaneSpelling& plane : planes)
        addPlane(format.layout, rowOf(plane, family));
    return format;
}

PixelFormat planarGbr(std::string_view name, int depth)
{
    return spell(name, Rgb,
                 {lowAligned("g", depth), lowAligned("b", depth), lowAligned("r", depth)});
}

PixelFormat bayer(std::string_view name)
{
    return {name, planarLayout(Mono, 8), true};
}

std::vector<PixelFormat> makeTable()
{
    return {
        spell("RGB", Rgb, {bytes("rgb")}),
        spell("BGR", Rgb, {bytes("bgr")}),
        spell("RGBx", Rgb, {bytes("rgbx")}),
        spell("BGRx", Rgb, {bytes("bgrx")}),
        spell("RGBA", Rgb, {bytes("rgba")}),
        spell("BGRA", Rgb, {bytes("bgra")}),
        spell("GBR", Rgb, {bytes("g"), bytes("b"), bytes("r")}),
        spell("GBRA", Rgb, {bytes("g"), bytes("b"), bytes("r"), bytes("a")}),
        planarGbr("GBR_10LE", 10),
        planarGbr("GBR_12LE", 12),
        spell("RGB10A2_LE", Rgb, {tenTenTenTwo("rgba")}),
        spell("BGR10A2_LE", Rgb, {tenTenTenTwo("bgra")}),
        spell("ARGB64", Rgb, {lowAligned("argb", 16)}),
        spell("RGB16", Rgb, {{"bgr", 16, {5, 6, 5}}}),

        spell("YUY2", Yuv422, {bytes("yuyv")}),
        spell("UYVY", Yuv422, {bytes("uyvy")}),
        spell("NV16", Yuv422, {bytes("y"), bytes("uv")}),
        {"Y42B", planarLayout(Yuv422, 8)},
        {"I422_10LE", planarLayout(Yuv422, 10)},
        {"I422_12LE", planarLayout(Yuv422, 12)},
        spell("v210", Yuv422, {threePerWord("uyvyuyvyuyvy")}),
        spell("Y210", Yuv422, {highAligned("yuyv", 10)}),
        spell("NV16_10LE32", Yuv422, {threePerWord("yyy"), threePerWord("uvuvuv")}),
        {"A422_10LE", planarLayout(Yuv422, 10, true)},

        spell("NV12", Yuv420, {bytes("y"), bytes("uv")}),
        {"I420", planarLayout(Yuv420, 8)},
        {"I420_10LE", planarLayout(Yuv420, 10)},
        {"I420_12LE", planarLayout(Yuv420, 12)},
        spell("P010_10LE", Yuv420, {highAligned("y", 10), highAligned("uv", 10)}),
        spell("NV12_10LE32", Yuv420, {threePerWord("yyy"), threePerWord("uvuvuv")}),
        {"A420", planarLayout(Yuv420, 8, true)},

        spell("v308", Yuv444, {bytes("yuv")}),
        spell("IYU2", Yuv444, {bytes("uyv")}),
        {"Y444", planarLayout(Yuv444, 8)},
        {"Y444_10LE", planarLayout(Yuv444, 10)},
        {"Y444_12LE", planarLayout(Yuv444, 12)},
        spell("Y410", Yuv444, {tenTenTenTwo("uyva")}),
        spell("AYUV", Yuv444, {bytes("ayuv")}),
        spell("AYUV64", Yuv444, {lowAligned("ayuv", 16)}),

        {"GRAY8", planarLayout(Mono, 8)},
        {"GRAY16_LE", planarLayout(Mono, 16)},
        spell("GRAY10_LE32", Mono, {threePerWord("yyy")}),
        bayer("bggr"),
        bayer("gbrg"),
        bayer("grbg"),
        bayer("rggb"),
    };
}

} // namespace

std::span<const PixelFormat> pixelFormats()
{
    static const std::vector<PixelFormat> table = makeTable();
    return table;
}

const PixelFormat* findPixelFormat(std::string_view name)
{
    for (const PixelFormat& format : pixelFormats()) {
        if (equalsIgnoringCase(format.name, name))
            return &format;
    }
    return nullptr;
}

} // namespace axv
