#include "fpga/backend/v4l2/formats.h"

#include <algorithm>
#include <tuple>

#include <linux/media-bus-format.h>
#include <linux/videodev2.h>

#include "fpga/base/error.h"
#include "fpga/stream/receive_plan.h"
#include "fpga/video/repacker.h"

namespace axv::v4l2 {

namespace {

using enum ColorFamily;

constexpr uint32_t fourcc(std::string_view name)
{
    return v4l2_fourcc(name[0], name[1], name[2], name[3]);
}

/// Holds whole groups of every layout.
constexpr unsigned kWholeGroups = 192;
/// Mainline has no fourcc for RGB, and so takes this one for it.
constexpr uint32_t kNoFourcc = 0;

/// Fourccs are spelt out, since linux-xlnx's and the newer ones are in no installed header.
constexpr std::array<std::pair<std::string_view, std::string_view>, 37> kSameBytes{{
    {"RGB3", "RGB"},         {"BGR3", "BGR"},         {"XB24", "RGBx"},
    {"XR24", "BGRx"},        {"BGR4", "BGRx"},        {"AB24", "RGBA"},
    {"AR24", "BGRA"},        {"RGBP", "RGB16"},       {"AR30", "BGR10A2_LE"},
    {"YUYV", "YUY2"},        {"UYVY", "UYVY"},        {"NV16", "NV16"},
    {"NM16", "NV16"},        {"422P", "Y42B"},        {"YM16", "Y42B"},
    {"Y210", "Y210"},        {"XV20", "NV16_10LE32"}, {"XM20", "NV16_10LE32"},
    {"NV12", "NV12"},        {"NM12", "NV12"},        {"YU12", "I420"},
    {"YM12", "I420"},        {"P010", "P010_10LE"},   {"XV15", "NV12_10LE32"},
    {"XM15", "NV12_10LE32"}, {"VU24", "v308"},        {"YUV3", "v308"},
    {"444P", "Y444"},        {"YM24", "Y444"},        {"AYUV", "AYUV"},
    {"GREY", "GRAY8"},       {"Y16 ", "GRAY16_LE"},   {"XY10", "GRAY10_LE32"},
    {"BA81", "bggr"},        {"GBRG", "gbrg"},        {"GRBG", "grbg"},
    {"RGGB", "rggb"},
}};

/// One little-endian word a pixel, with the components at its bottom. GStreamer has no such format.
struct WordFormat {
    std::string_view fourcc;
    ColorFamily family;
    unsigned depth;
    unsigned wordBits;
    const char* order = "";
};

constexpr std::array<WordFormat, 20> kWordFormats{{
    {"XV32", Yuv444, 8, 32, "yuv"}, {"X410", Yuv444, 10, 32, "yuv"}, {"YVYU", Yuv422, 8, 16, "yv"},
    {"VYUY", Yuv422, 8, 16, "vy"},  {"Y10 ", Mono, 10, 16},          {"Y12 ", Mono, 12, 16},
    {"Y14 ", Mono, 14, 16},         {"BG10", Mono, 10, 16},          {"GB10", Mono, 10, 16},
    {"BA10", Mono, 10, 16},         {"RG10", Mono, 10, 16},          {"BG12", Mono, 12, 16},
    {"GB12", Mono, 12, 16},         {"BA12", Mono, 12, 16},          {"RG12", Mono, 12, 16},
    {"BYR2", Mono, 16, 16},         {"GB16", Mono, 16, 16},          {"GR16", Mono, 16, 16},
    {"RG16", Mono, 16, 16},         {"XR30", Rgb, 10, 32, "rgb"},
}};

/// A format that a Frame Buffer core may be built with, under its name in the device tree.
struct BuiltFormat {
    std::string_view name;
    std::string_view fourcc;
    std::string_view busCode;
};

constexpr auto kBuiltFormats = std::to_array<BuiltFormat>({
    {"xbgr8888", "RX24", "RBG888_1X24"},
    {"xrgb8888", "XR24", "RBG888_1X24"},
    {"bgr888", "RGB3", "RBG888_1X24"},
    {"rgb888", "BGR3", "RBG888_1X24"},
    {"xbgr2101010", "XR30", "RBG101010_1X30"},
    {"xvuy8888", "XV32", "VUY8_1X24"},
    {"vuy888", "VU24", "VUY8_1X24"},
    {"y_u_v8", "444P", "VUY8_1X24"},
    {"yuvx2101010", "X410", "VUY10_1X30"},
    {"yuyv", "YUYV", "UYVY8_1X16"},
    {"uyvy", "UYVY", "UYVY8_1X16"},
    {"nv16", "NV16", "UYVY8_1X16"},
    {"xv20", "XV20", "UYVY10_1X20"},
    {"nv12", "NV12", "VYYUYY8_1X24"},
    {"xv15", "XV15", "VYYUYY10_4X20"},
    {"y8", "GREY", "Y8_1X8"},
    {"y10", "XY10", "Y10_1X10"},
});

std::vector<BusCode> makeBusCodes()
{
    const auto mono = [](uint32_t code, const char* name, unsigned depth, std::string_view stored,
                         const char* mosaic = nullptr) {
        return BusCode{code, name, Mono, depth, {fourcc(stored)}, mosaic};
    };
    return {
        {MEDIA_BUS_FMT_RBG888_1X24, "RBG888_1X24", Rgb, 8, {fourcc("BGR3"), kNoFourcc}},
        {MEDIA_BUS_FMT_RGB888_1X24, "RGB888_1X24", Rgb, 8},
        {MEDIA_BUS_FMT_BGR888_1X24, "BGR888_1X24", Rgb, 8},
        {MEDIA_BUS_FMT_UYVY8_1X16, "UYVY8_1X16", Yuv422, 8, {fourcc("YUYV")}},
        {MEDIA_BUS_FMT_YUYV8_1X16, "YUYV8_1X16", Yuv422, 8},
        {MEDIA_BUS_FMT_VUY8_1X24, "VUY8_1X24", Yuv444, 8, {fourcc("VU24"), fourcc("Y444")}},
        {MEDIA_BUS_FMT_UYVY10_1X20, "UYVY10_1X20", Yuv422, 10},
        // These four are linux-xlnx's own.
        {0x2100, "VYYUYY8_1X24", Yuv420, 8},
        {0x2101, "VYYUYY10_4X20", Yuv420, 10},
        {0x1100, "RBG101010_1X30", Rgb, 10, {fourcc("XR30")}},
        {0x2102, "VUY10_1X30", Yuv444, 10, {fourcc("X410")}},
        mono(MEDIA_BUS_FMT_Y8_1X8, "Y8_1X8", 8, "GREY"),
        {MEDIA_BUS_FMT_Y10_1X10, "Y10_1X10", Mono, 10},
        mono(MEDIA_BUS_FMT_Y12_1X12, "Y12_1X12", 12, "Y12 "),
        mono(MEDIA_BUS_FMT_SBGGR8_1X8, "SBGGR8_1X8", 8, "BA81", "bggr"),
        mono(MEDIA_BUS_FMT_SGBRG8_1X8, "SGBRG8_1X8", 8, "GBRG", "gbrg"),
        mono(MEDIA_BUS_FMT_SGRBG8_1X8, "SGRBG8_1X8", 8, "GRBG", "grbg"),
        mono(MEDIA_BUS_FMT_SRGGB8_1X8, "SRGGB8_1X8", 8, "RGGB", "rggb"),
        mono(MEDIA_BUS_FMT_SBGGR10_1X10, "SBGGR10_1X10", 10, "BG10"),
        mono(MEDIA_BUS_FMT_SGBRG10_1X10, "SGBRG10_1X10", 10, "GB10"),
        mono(MEDIA_BUS_FMT_SGRBG10_1X10, "SGRBG10_1X10", 10, "BA10"),
        mono(MEDIA_BUS_FMT_SRGGB10_1X10, "SRGGB10_1X10", 10, "RG10"),
        mono(MEDIA_BUS_FMT_SBGGR12_1X12, "SBGGR12_1X12", 12, "BG12"),
        mono(MEDIA_BUS_FMT_SGBRG12_1X12, "SGBRG12_1X12", 12, "GB12"),
        mono(MEDIA_BUS_FMT_SGRBG12_1X12, "SGRBG12_1X12", 12, "BA12"),
        mono(MEDIA_BUS_FMT_SRGGB12_1X12, "SRGGB12_1X12", 12, "RG12"),
    };
}

StoredFormat storedAs(uint32_t code, const BusFormat& bus)
{
    StoredFormat stored{code, bus.layout()};
    for (const PixelFormat& pixels : pixelFormats()) {
        const Layout& layout = pixels.layout;
        if (layout.family == bus.family && layout.planeCount() == 1 &&
            layout.depth() == bus.componentWidth &&
            Repacker(stored.layout, layout, kWholeGroups).isCopy()) {
            stored.same = &pixels;
            break;
        }
    }
    return stored;
}

/// V4L2's name for something, and GStreamer's number for it.
template <typename Number>
using Translation = std::pair<uint32_t, Number>;

constexpr std::array<Translation<ColorMatrix>, 6> kMatrices{{
    {V4L2_YCBCR_ENC_601, ColorMatrix::Bt601},
    {V4L2_YCBCR_ENC_709, ColorMatrix::Bt709},
    {V4L2_YCBCR_ENC_XV601, ColorMatrix::Bt601},
    {V4L2_YCBCR_ENC_XV709, ColorMatrix::Bt709},
    {V4L2_YCBCR_ENC_BT2020, ColorMatrix::Bt2020},
    {V4L2_YCBCR_ENC_SMPTE240M, ColorMatrix::Smpte240M},
}};
constexpr std::array<Translation<uint8_t>, 7> kTransfers{{
    {V4L2_XFER_FUNC_NONE, 1},
    {V4L2_XFER_FUNC_709, 5},
    {V4L2_XFER_FUNC_SMPTE240M, 6},
    {V4L2_XFER_FUNC_SRGB, 7},
    {V4L2_XFER_FUNC_OPRGB, 12},
    {V4L2_XFER_FUNC_SMPTE2084, 14},
    {8, 15}, // HLG, which only linux-xlnx has.
}};
constexpr std::array<Translation<uint8_t>, 10> kPrimaries{{
    {V4L2_COLORSPACE_REC709, 1},
    {V4L2_COLORSPACE_SRGB, 1},
    {V4L2_COLORSPACE_JPEG, 1},
    {V4L2_COLORSPACE_470_SYSTEM_M, 2},
    {V4L2_COLORSPACE_470_SYSTEM_BG, 3},
    {V4L2_COLORSPACE_SMPTE170M, 4},
    {V4L2_COLORSPACE_SMPTE240M, 5},
    {V4L2_COLORSPACE_BT2020, 7},
    {V4L2_COLORSPACE_OPRGB, 8},
    {V4L2_COLORSPACE_DCI_P3, 9},
}};

// Zero means "unknown" on one side and "default" on the other.

template <typename Table>
auto fromV4l2(const Table& table, uint32_t name)
{
    const auto found = std::ranges::find(table, name, &Table::value_type::first);
    return found != table.end() ? found->second : decltype(found->second){};
}

template <typename Table, typename Number>
uint32_t toV4l2(const Table& table, Number number)
{
    const auto found = std::ranges::find(table, number, &Table::value_type::second);
    return found != table.end() ? found->first : 0;
}

} // namespace

std::span<const BusCode> busCodes()
{
    static const std::vector<BusCode> table = makeBusCodes();
    return table;
}

const BusCode* findBusCode(uint32_t code)
{
    const auto found = std::ranges::find(busCodes(), code, &BusCode::code);
    return found != busCodes().end() ? &*found : nullptr;
}

std::string busCodeName(uint32_t code)
{
    const BusCode* known = findBusCode(code);
    return known != nullptr ? known->name : fmt::format("bus code 0x{:04x}", code);
}

std::string fourccName(uint32_t code)
{
    if (code == kNoFourcc)
        return "RGB without a fourcc";
    std::string name;
    for (unsigned shift = 0; shift < 32; shift += 8)
        name.push_back(static_cast<char>(code >> shift & 0x7f));
    return printable(trimmed(name));
}

std::optional<StoredFormat> storedFormatOf(uint32_t code, bool xilinx)
{
    // V4L2 defines BGRX32 as x, B, G, R, but the cores write R, G, B, x under that name.
    const uint32_t meant = xilinx && code == fourcc("RX24") ? fourcc("XB24") : code;
    for (const auto& [name, pixelsName] : kSameBytes) {
        if (fourcc(name) == meant) {
            const PixelFormat* pixels = findPixelFormat(pixelsName);
            return StoredFormat{code, pixels->layout, pixels};
        }
    }
    for (const WordFormat& word : kWordFormats) {
        if (fourcc(word.fourcc) == code)
            return storedAs(code, BusFormat::resolve(
                                      {.tdataWidth = word.wordBits, .componentOrder = word.order},
                                      planarLayout(word.family, word.depth)));
    }
    return std::nullopt;
}

bool hasSeparatePlanes(uint32_t code)
{
    return (code >> 8 & 0xff) == 'M';
}

std::vector<uint32_t> frameBufferFourccs(std::span<const std::string> built, uint32_t busCode)
{
    std::vector<uint32_t> found;
    for (const BuiltFormat& format : kBuiltFormats) {
        if (format.busCode == busCodeName(busCode) && std::ranges::count(built, format.name) > 0)
            found.push_back(fourcc(format.fourcc));
    }
    return found;
}

StoredFormat vdmaFormatOf(const BusCode& code, uint32_t name, const BusSettings& bus)
{
    StoredFormat stored =
        storedAs(name, BusFormat::resolve(bus, planarLayout(code.family, code.depth)));
    stored.busCode = code.code;
    if (code.mosaic != nullptr && stored.same != nullptr)
        stored.same = findPixelFormat(code.mosaic);
    return stored;
}

const StoredFormat* bestFormatFor(std::span<const StoredFormat> formats, const PixelFormat& pixels)
{
    const auto cost = [&pixels](const StoredFormat& stored) {
        const int surplus = static_cast<int>(stored.layout.depth() - pixels.layout.depth());
        return std::tuple(stored.same != &pixels, stored.isBayer(), surplus < 0, std::abs(surplus));
    };
    const StoredFormat* best = nullptr;
    for (const StoredFormat& stored : formats) {
        const bool fits =
            pixels.bayer ? stored.same == &pixels : stored.layout.family == pixels.layout.family;
        if (fits && (best == nullptr || cost(stored) < cost(*best)))
            best = &stored;
    }
    return best;
}

std::vector<const PixelFormat*> pixelsFrom(std::span<const StoredFormat> formats)
{
    std::vector<const PixelFormat*> all;
    const auto add = [&all](const PixelFormat* pixels) {
        if (pixels != nullptr && std::ranges::find(all, pixels) == all.end())
            all.push_back(pixels);
    };
    for (const StoredFormat& stored : formats)
        add(stored.same);
    for (const StoredFormat& stored : formats) {
        const Layout& layout = stored.layout;
        const ReceivePlan reception{.bus = {.family = layout.family},
                                    .natural = &naturalFormat(layout.family, false, layout.depth()),
                                    .depth = layout.depth()};
        for (const PixelFormat* pixels : reception.candidates())
            add(pixels->bayer ? nullptr : pixels);
    }
    return all;
}

std::optional<Colorimetry> colorimetryOf(const NodeFormat& format, ColorFamily family)
{
    const uint32_t space = format.colorspace;
    if (space == V4L2_COLORSPACE_DEFAULT || space == V4L2_COLORSPACE_RAW || family == Mono)
        return std::nullopt;
    const auto orElse = [](uint32_t given, uint32_t usual) { return given != 0 ? given : usual; };
    const uint32_t encoding = orElse(format.encoding, V4L2_MAP_YCBCR_ENC_DEFAULT(space));
    const uint32_t range =
        orElse(format.quantization, V4L2_MAP_QUANTIZATION_DEFAULT(family == Rgb, space, encoding));
    Colorimetry result{
        range == V4L2_QUANTIZATION_FULL_RANGE ? ColorRange::Full : ColorRange::Limited,
        family == Rgb ? ColorMatrix::Rgb : fromV4l2(kMatrices, encoding),
        fromV4l2(kTransfers, orElse(format.transfer, V4L2_MAP_XFER_FUNC_DEFAULT(space))),
        fromV4l2(kPrimaries, space)};
    // One curve, which GStreamer numbers twice.
    if (result.primaries == kBt601.primaries && result.transfer == kBt709.transfer)
        result.transfer = kBt601.transfer;
    return result;
}

void setColorimetry(NodeFormat& format, const Colorimetry& colorimetry)
{
    format.colorspace = colorimetry.transfer == kSrgb.transfer
                            ? uint32_t{V4L2_COLORSPACE_SRGB}
                            : toV4l2(kPrimaries, colorimetry.primaries);
    format.encoding = toV4l2(kMatrices, colorimetry.matrix);
    format.transfer = toV4l2(kTransfers, colorimetry.transfer);
    format.quantization = static_cast<uint32_t>(colorimetry.range); // Numbered alike.
}

Geometry Geometry::of(const NodeFormat& format, const Layout& layout)
{
    const bool separate = format.planes.size() > 1;
    if (format.planes.size() != (separate ? layout.planeCount() : 1))
        throw Error(ErrorKind::Device, "The driver gives {} {} of memory, which it cannot have.",
                    fourccName(format.fourcc), counted(format.planes.size(), "plane"));

    Geometry geometry{.extents = std::vector<size_t>(format.planes.size())};
    size_t offset = 0;
    for (unsigned plane = 0; plane < layout.planeCount(); ++plane) {
        const unsigned memory = separate ? plane : 0;
        // Planes that share memory have only the first one's stride, and the others' follow it.
        const size_t stride = format.planes[memory].stride * layout.rowBytes(plane, kWholeGroups) /
                              layout.rowBytes(memory, kWholeGroups);
        const size_t rowBytes = layout.rowBytes(plane, format.width);
        if (stride < rowBytes)
            throw Error(ErrorKind::Format,
                        "A line of {} pixels takes {} bytes, but the driver gives {} only {}.",
                        format.width, rowBytes, fourccName(format.fourcc), stride);
        offset = separate ? 0 : offset;
        geometry.planes.push_back({memory, offset, stride});
        offset += stride * layout.rowCount(plane, format.height);
        geometry.extents[memory] = offset - (stride - rowBytes);
    }
    return geometry;
}

} // namespace axv::v4l2
