#include "fpga/stream/bus_format.h"

#include <algorithm>
#include <numeric>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

namespace {

/// In the order of UG934's codes, which repeat for alpha and then for depth.
constexpr std::array kCodedFamilies{ColorFamily::Yuv422, ColorFamily::Yuv444, ColorFamily::Rgb,
                                    ColorFamily::Yuv420};
constexpr unsigned kTwoBitAlpha = 2;
constexpr unsigned kContainerDepth = 16;
constexpr unsigned kRgb565Green = 6;
constexpr unsigned kLeastIntelPixelBits = 16;

unsigned colourCount(ColorFamily family)
{
    return family == ColorFamily::Mono ? 1 : halvesChromaWidth(family) ? 2 : 3;
}

/// Whether `format` has a place for alpha when it carries `family`.
bool carriesAlpha(StreamFormat format, ColorFamily family)
{
    const unsigned extra = componentCount(format) - colourCount(family);
    if (familyOf(format).value_or(family) != family || extra > 1)
        throw Error(ErrorKind::Format,
                    "stream-format={} cannot carry {} video. Convert the video first, with "
                    "videoconvert.",
                    nameIn(kStreamFormatNames, format), toString(family));
    return extra == 1;
}

/// UG934 Table 1-4.
ComponentOrder xilinxOrder(ColorFamily family)
{
    ComponentOrder order{Slot::Y};
    if (family == ColorFamily::Rgb)
        order = {Slot::G, Slot::B, Slot::R};
    else if (family == ColorFamily::Yuv444)
        order = {Slot::Y, Slot::Cb, Slot::Cr};
    else if (halvesChromaWidth(family))
        order = {Slot::Y, Slot::CbThenCr};
    return order;
}

/// Section 2.2 of Intel's specification. The order within a triple is inferred.
ComponentOrder intelOrder(ColorFamily family)
{
    ComponentOrder order{Slot::Y};
    if (family == ColorFamily::Rgb)
        order = {Slot::B, Slot::G, Slot::R};
    else if (family == ColorFamily::Yuv444)
        order = {Slot::Cb, Slot::Y, Slot::Cr};
    else if (family == ColorFamily::Yuv422)
        order = {Slot::CbThenCr, Slot::Y};
    else if (family == ColorFamily::Yuv420)
        order = {Slot::Y, Slot::CbThenCr, Slot::OddY};
    return order;
}

ComponentOrder orderFor(const BusFormat& bus, const std::string& given, bool alpha)
{
    if (!given.empty())
        return bus.hasTriples() ? parseTripleOrder(given) : parseComponentOrder(given, bus.family);
    if (alpha && bus.hasTriples())
        throw Error(ErrorKind::Format,
                    "Intel's YUV 4:2:0 has no place for alpha. Convert the video first, or leave "
                    "alpha out with stream-format=yuv420.");

    ComponentOrder order = isIntel(bus.protocol) ? intelOrder(bus.family) : xilinxOrder(bus.family);
    // On top is UG934's rule, and inferred for Intel.
    if (alpha)
        order.push_back(Slot::Alpha);
    return order;
}

void resolveComponents(BusFormat& bus, const BusSettings& settings, const Layout& video)
{
    const bool formatGiven = settings.format != StreamFormat::Auto;
    const bool alpha = formatGiven ? carriesAlpha(settings.format, bus.family)
                                   : video.bits(Component::Alpha) > kTwoBitAlpha;
    bus.order = orderFor(bus, settings.componentOrder, alpha);
    bus.format = formatGiven ? settings.format : streamFormatOf(bus.family, bus.hasAlpha());
    if (formatGiven && alpha != bus.hasAlpha())
        throw Error(ErrorKind::Settings,
                    "component-order {} has {} alpha, but stream-format={} {}.",
                    quote(settings.componentOrder), alpha ? "no" : "an",
                    nameIn(kStreamFormatNames, bus.format), alpha ? "has one" : "has none");
}

void makeRoomForControl(BusFormat& bus, const BusSettings& settings)
{
    if (bus.componentWidth >= BusFormat::kControlBits)
        return;
    if (settings.componentWidth != 0)
        throw Error(ErrorKind::Settings,
                    "A full raster has {} control bits in a symbol of its own, so it cannot have "
                    "component-width={}.",
                    BusFormat::kControlBits, settings.componentWidth);
    bus.componentWidth = 8;
}

void checkLimit(std::string_view name, unsigned value, unsigned limit)
{
    if (value > limit)
        throw Error(ErrorKind::Settings, "{}={} is past the limit of {}.", name, value, limit);
}

/// The sample in `slot` of pixel `x`, if it has one on that line of the band.
std::optional<Sample> sampleIn(Slot slot, unsigned x, unsigned line)
{
    Sample sample{Component::Y, static_cast<uint16_t>(x), static_cast<uint8_t>(line), 0, 0};
    switch (slot) {
    case Slot::R:
    case Slot::Y:
        break;
    case Slot::OddY:
        ++sample.x;
        break;
    case Slot::G:
    case Slot::Cb:
        sample.component = Component::Cb;
        break;
    case Slot::B:
    case Slot::Cr:
        sample.component = Component::Cr;
        break;
    case Slot::CbThenCr:
    case Slot::CrThenCb:
        // 4:2:0 sends its chroma on the first line of each pair, and zero on the second.
        if (line != 0)
            return std::nullopt;
        sample.component = (x % 2 == 0) == (slot == Slot::CbThenCr) ? Component::Cb : Component::Cr;
        sample.x = static_cast<uint16_t>(x - x % 2);
        break;
    case Slot::Alpha:
        sample.component = Component::Alpha;
        break;
    case Slot::Unused:
        return std::nullopt;
    }
    return sample;
}

/// Likewise for the triple whose even pixel is `x`. Its chroma alternates from line to line.
std::optional<Sample> sampleInTriple(Slot slot, unsigned x, unsigned line)
{
    const bool chroma = slot == Slot::CbThenCr || slot == Slot::CrThenCb;
    return chroma ? sampleIn(slot, x + line, 0) : sampleIn(slot, x, line);
}

} // namespace

std::optional<ColorFamily> familyOf(StreamFormat format)
{
    if (format == StreamFormat::Mono)
        return ColorFamily::Mono;
    if (format == StreamFormat::Auto || format > StreamFormat::Mono)
        return std::nullopt;
    return kCodedFamilies[static_cast<size_t>(format) % kCodedFamilies.size()];
}

unsigned componentCount(StreamFormat format)
{
    if (format == StreamFormat::Auto)
        return 0;
    if (format >= StreamFormat::Mono)
        return static_cast<unsigned>(format) - static_cast<unsigned>(StreamFormat::Mono) + 1;
    return colourCount(*familyOf(format)) + (format >= StreamFormat::Yuva422 ? 1 : 0);
}

StreamFormat streamFormatOf(ColorFamily family, bool alpha)
{
    if (family == ColorFamily::Mono)
        return alpha ? StreamFormat::Custom2 : StreamFormat::Mono;
    const auto code = std::find(kCodedFamilies.begin(), kCodedFamilies.end(), family);
    return static_cast<StreamFormat>(code - kCodedFamilies.begin() +
                                     (alpha ? kCodedFamilies.size() : 0));
}

bool isRgb565(const Layout& video)
{
    return video.bits(Component::R) == 5 && video.bits(Component::G) == kRgb565Green;
}

BusSettings BusSettings::orElse(const BusSettings& other) const
{
    return {protocol != Protocol::Auto ? protocol : other.protocol,
            format != StreamFormat::Auto ? format : other.format,
            pixelsPerClock != 0 ? pixelsPerClock : other.pixelsPerClock,
            componentWidth != 0 ? componentWidth : other.componentWidth,
            tdataWidth != 0 ? tdataWidth : other.tdataWidth,
            !componentOrder.empty() ? componentOrder : other.componentOrder};
}

std::string_view firstConflict(const BusSettings& left, const BusSettings& right)
{
    const BusSettings first = left.orElse(right);
    const BusSettings second = right.orElse(left);
    if (first.protocol != second.protocol)
        return "protocol";
    if (first.format != second.format)
        return "stream-format";
    if (first.pixelsPerClock != second.pixelsPerClock)
        return "pixels-per-clock";
    if (first.componentWidth != second.componentWidth)
        return "component-width";
    if (first.tdataWidth != second.tdataWidth)
        return "tdata-width";
    return equalsIgnoringCase(first.componentOrder, second.componentOrder) ? "" : "component-order";
}

BusFormat BusFormat::resolve(const BusSettings& settings, const Layout& video)
{
    checkLimit("pixels-per-clock", settings.pixelsPerClock, limits::kPixelsPerClock);
    checkLimit("component-width", settings.componentWidth, limits::kComponentBits);
    checkLimit("tdata-width", settings.tdataWidth, limits::kTdataBits);

    BusFormat bus{.family = video.family};
    bus.protocol = settings.protocol == Protocol::Auto ? Protocol::Xilinx : settings.protocol;
    bus.pixelsPerClock = std::max(settings.pixelsPerClock, 1U);
    bus.componentWidth = settings.componentWidth != 0 ? settings.componentWidth : video.depth();
    if (bus.protocol == Protocol::IntelRaster)
        makeRoomForControl(bus, settings);
    resolveComponents(bus, settings, video);
    bus.rgb565 = isIntel(bus.protocol) && isRgb565(video) && bus.componentWidth == kRgb565Green &&
                 bus.order.size() == colourCount(bus.family);

    const char* control = bus.protocol == Protocol::IntelRaster ? " and a control symbol" : "";
    const unsigned usedBits = bus.pixelBits() * bus.pixelsPerClock;
    bus.tdataWidth = settings.tdataWidth != 0 ? settings.tdataWidth : roundUp(usedBits, 8);
    if (bus.tdataWidth < usedBits)
        throw Error(ErrorKind::Format,
                    "A TDATA of {} bits (tdata-width) is too narrow: {} of {}-bit {} at {} per "
                    "clock needs {} bits.",
                    bus.tdataWidth, counted(bus.order.size(), "component") + control,
                    bus.componentWidth, toString(bus.family), counted(bus.pixelsPerClock, "pixel"),
                    usedBits);
    if (isIntel(bus.protocol) && bus.tdataWidth % 8 != 0)
        throw Error(ErrorKind::Settings,
                    "Intel's TDATA is whole bytes, so it cannot have {} bits (tdata-width).",
                    bus.tdataWidth);
    return bus;
}

void BusFormat::checkCarries(const VideoFormat& video) const
{
    checkDepth(*video.pixels);
    checkSize(video);
}

void BusFormat::checkDepth(const PixelFormat& pixels) const
{
    // A 16-bit format is also the container of RAW10, RAW12 and RAW14: its top bits travel.
    const unsigned depth = pixels.layout.depth();
    if (depth > componentWidth && depth != kContainerDepth)
        throw Error(ErrorKind::Format,
                    "{}-bit video ({}) does not fit a bus of {}-bit components. Raise "
                    "component-width, or convert the video first.",
                    depth, pixels.name, componentWidth);
}

void BusFormat::checkSize(const VideoFormat& video) const
{
    checkSizeLimits(video.pixels->layout, video.width, video.height);
    if (halvesChromaWidth(family) && video.width % 2 != 0)
        throw Error(ErrorKind::Format,
                    "{} needs an even width, since two pixels share their chroma, but the width "
                    "is {}, which is odd.",
                    toString(family), video.width);
    if (video.interlaced() && video.height % 2 != 0)
        throw Error(ErrorKind::Format,
                    "Interlaced video needs an even height, for two equal fields, but the height "
                    "is {}, which is odd.",
                    video.height);
    if (hasTriples() && video.fieldHeight() % 2 != 0)
        throw Error(ErrorKind::Format,
                    "Intel's YUV 4:2:0 needs an even height, since Cb and Cr take a line each, but "
                    "each {} has {}, which is odd.",
                    video.interlaced() ? "field" : "frame", counted(video.fieldHeight(), "line"));
    checkSizeLimits(layout(), video.width, video.fieldHeight());
}

bool BusFormat::hasAlpha() const
{
    return std::find(order.begin(), order.end(), Slot::Alpha) != order.end();
}

unsigned BusFormat::slotBits(Slot slot) const
{
    return rgb565 && slot != Slot::G ? componentWidth - 1 : componentWidth;
}

unsigned BusFormat::pixelBits() const
{
    unsigned bits = protocol == Protocol::IntelRaster ? componentWidth : 0;
    for (const Slot slot : order)
        bits += slotBits(slot);
    return isIntel(protocol) ? std::max(roundUp(bits, 8), kLeastIntelPixelBits) : bits;
}

Layout BusFormat::layout() const
{
    Layout result{.family = family};
    const auto beat = static_cast<unsigned>(beatBytes());
    const unsigned groupPixels = std::lcm(beatPixels(), halvesChromaWidth(family) ? 2U : 1U);
    const unsigned step = beatPixels() / pixelsPerClock;
    const unsigned padding = significantBits != 0 ? componentWidth - significantBits : 0;
    for (unsigned line = 0; line < result.bandLines(); ++line) {
        RowLayout row{.groupPixels = groupPixels,
                      .groupBytes = groupPixels / beatPixels() * beat,
                      .wordBytes = beat,
                      .line = line,
                      .rowsPerBand = result.bandLines()};
        for (unsigned x = 0; x < groupPixels; x += step) {
            unsigned offset = x / beatPixels() * beat * 8 + x / step % pixelsPerClock * pixelBits();
            for (const Slot slot : order) {
                if (auto sample =
                        hasTriples() ? sampleInTriple(slot, x, line) : sampleIn(slot, x, line)) {
                    sample->bits = static_cast<uint8_t>(slotBits(slot) - padding);
                    sample->offset = offset + padding;
                    row.samples.push_back(*sample);
                }
                offset += slotBits(slot);
            }
        }
        result.rows.push_back(std::move(row));
    }
    return result;
}

BusSettings BusFormat::settings() const
{
    return {protocol, format, pixelsPerClock, componentWidth, tdataWidth, toString(order)};
}

bool canCarry(const BusSettings& settings, const PixelFormat& pixels)
{
    try {
        BusFormat::resolve(settings, pixels.layout).checkDepth(pixels);
        return true;
    } catch (const Error&) {
        return false;
    }
}

} // namespace axv
