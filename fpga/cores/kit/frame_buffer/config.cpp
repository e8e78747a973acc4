#include "fpga/cores/kit/frame_buffer/config.h"

#include <algorithm>
#include <array>
#include <set>

#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv::frame_buffer {

namespace {

constexpr unsigned kLeastSide = 64;
constexpr unsigned kLongestLine = 15360;
constexpr unsigned kMostLines = 8640;

/// A value of FORMAT.
struct MemoryFormat {
    uint32_t code;
    std::string_view name;   // Vivado's.
    std::string_view pixels; // GStreamer's; empty if it has none.
};

constexpr std::array<MemoryFormat, 32> kFormats{{
    {10, "RGBX8", "RGBx"},
    {11, "YUVX8", ""},
    {12, "YUYV8", "YUY2"},
    {13, "RGBA8", "RGBA"},
    {14, "YUVA8", ""},
    {15, "RGBX10", ""},
    {16, "YUVX10", ""},
    {18, "Y_UV8", "NV16"},
    {19, "Y_UV8_420", "NV12"},
    {20, "RGB8", "RGB"},
    {21, "YUV8", "v308"},
    {22, "Y_UV10", "NV16_10LE32"},
    {23, "Y_UV10_420", "NV12_10LE32"},
    {24, "Y8", "GRAY8"},
    {25, "Y10", "GRAY10_LE32"},
    {26, "BGRA8", "BGRA"},
    {27, "BGRX8", "BGRx"},
    {28, "UYVY8", "UYVY"},
    {29, "BGR8", "BGR"},
    {30, "RGBX12", ""},
    {31, "YUVX12", ""},
    {32, "Y_UV12", ""},
    {33, "Y_UV12_420", ""},
    {34, "Y12", ""},
    {35, "RGB16", ""},
    {36, "YUV16", ""},
    {37, "Y_UV16", ""},
    {38, "Y_UV16_420", ""},
    {39, "Y16", ""},
    {42, "Y_U_V8", "Y444"},
    {43, "Y_U_V10", ""},
    {44, "Y_U_V12", ""},
}};

/// A word for each pixel, with R or Y lowest.
Layout wordLayout(ColorFamily family, uint8_t depth, unsigned components)
{
    RowLayout row{.groupBytes = 4, .wordBytes = 4};
    for (unsigned i = 0; i < components; ++i)
        row.samples.push_back({static_cast<Component>(i), 0, 0, depth, i * depth});
    Layout layout{.family = family};
    addPlane(layout, std::move(row));
    return layout;
}

/// Three planes, each with three samples in a word.
Layout threePlanesOfTenBits()
{
    Layout layout{.family = ColorFamily::Yuv444};
    for (const Component component : {Component::Y, Component::Cb, Component::Cr}) {
        RowLayout row = findPixelFormat("GRAY10_LE32")->layout.rows[0];
        for (Sample& sample : row.samples)
            sample.component = component;
        addPlane(layout, std::move(row));
    }
    return layout;
}

/// Null for a format that is not used.
const PixelFormat* pixelsOf(const MemoryFormat& format)
{
    // No caps can name these, so they are always repacked.
    static const std::array<PixelFormat, 5> own{{
        {"YUVX8", wordLayout(ColorFamily::Yuv444, 8, 3)},
        {"YUVA8", wordLayout(ColorFamily::Yuv444, 8, 4)},
        {"RGBX10", wordLayout(ColorFamily::Rgb, 10, 3)},
        {"YUVX10", wordLayout(ColorFamily::Yuv444, 10, 3)},
        {"Y_U_V10", threePlanesOfTenBits()},
    }};
    const auto* found = std::ranges::find(own, format.name, &PixelFormat::name);
    return found != own.end() ? found : findPixelFormat(format.pixels);
}

std::vector<Config::Format> parseFormats(std::string_view text)
{
    std::vector<Config::Format> formats;
    for (const std::string_view name : split(text, ',')) {
        const auto* format = std::ranges::find_if(kFormats, [name](const MemoryFormat& each) {
            return equalsIgnoringCase(name, each.name) ||
                   (!name.empty() && equalsIgnoringCase(name, each.pixels));
        });
        if (format == kFormats.end())
            throw Error(ErrorKind::Settings, "{} is not one of {}.", quote(name),
                        namesIn(kFormats));
        if (const PixelFormat* pixels = pixelsOf(*format))
            formats.push_back({format->code, pixels});
    }
    std::ranges::stable_sort(formats, std::greater(), [](const Config::Format& format) {
        return format.pixels->layout.depth();
    });
    return formats;
}

} // namespace

Config readConfig(Parameters& table)
{
    Config config;
    unsigned major = 3;
    table.readVersion(major, 2, 3);
    config.hasFlush = major > 2 || !table.isFirstMinorVersion();
    std::string formats;
    table.read("formats", formats);
    if (table.has("formats"))
        table.blaming("formats", [&] { config.formats = parseFormats(formats); });
    table.read("max-width", config.maxWidth, kLeastSide, kLongestLine);
    table.read("max-height", config.maxHeight, kLeastSide, kMostLines);
    table.read("address-width", config.addressWidth, 32, 64);
    return config;
}

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    const VivadoParameters& built = module.parameters;
    if (!module.version.empty())
        table.set("version", module.version);
    table.set("max-width", built.number("MAX_COLS"));
    table.set("max-height", built.number("MAX_ROWS"));
    table.set("address-width", built.number("AXIMM_ADDR_WIDTH"));

    std::vector<std::string_view> names;
    std::set<ColorFamily> families;
    bool hasAlpha = false;
    for (const MemoryFormat& format : kFormats) {
        if (!built.isSet(fmt::format("HAS_{}", format.name)))
            continue;
        names.push_back(format.name);
        if (const PixelFormat* pixels = pixelsOf(format)) {
            families.insert(pixels->layout.family);
            hasAlpha |= pixels->layout.bits(Component::Alpha) > 0;
        }
    }
    if (!names.empty())
        table.set("formats", join(names, ", "));

    const uint64_t pixels = built.number("SAMPLES_PER_CLOCK").value_or(1);
    const uint64_t depth = built.number("MAX_DATA_WIDTH").value_or(8);
    table.set("pixels-per-clock", pixels);
    table.set("component-width", depth);
    table.set("tdata-width", roundUp(pixels * depth * (hasAlpha ? 4 : 3), uint64_t{8}));
    // FORMAT chooses what the stream is taken for, so only a core of one family fixes that.
    if (families.size() != 1)
        return true;
    const ColorFamily family = *families.begin();
    table.set("stream-format", nameIn(kStreamFormatNames, streamFormatOf(family, hasAlpha)));
    if (family == ColorFamily::Mono && pixels > 1)
        table.set("component-order", "yxx");
    return true;
}

std::string_view formatName(uint32_t code)
{
    const auto* format = std::ranges::find(kFormats, code, &MemoryFormat::code);
    return format != kFormats.end() ? format->name : "";
}

} // namespace axv::frame_buffer
