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

    const bool isAvalon = bus.protocol == Protocol::AvalonSt;
    ComponentOrder order =
        isIntel(bus.protocol) || isAvalon ? intelOrder(bus.family) : xilinxOrder(bus.family);
    // On top is UG934's rule, and inferred for Intel.
    if (alpha)
        order.insert(isAvalon ? order.begin() : order.end(), Slot::Alpha);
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

void resolveLayout(BusFormat& bus, const BusSettings& settings)
{
    const PixelLayout layout = parsePixelLayout(settings.pixelLayout);
    if (!settings.componentOrder.empty() || settings.componentWidth != 0)
        throw Error(ErrorKind::Settings,
                    "pixel-layout gives the order and the width of the components, so leave "
                    "component-order and component-width out.");
    if (isIntel(bus.protocol))
        throw Error(ErrorKind::Settings,
                    "protocol={} packs pixels in its own way. Use component-order and "
                    "component-width in place of pixel-layout.",
                    nameIn(kProtocolNames, bus.protocol));
    if (!layout.suits(bus.family))
        throw Error(ErrorKind::Format,
                    "pixel-layout={} is {}, but the video is {}. Convert the video first, with "
                    "videoconvert.",
                    toString(layout), toString(layout.family), toString(bus.family));
    if (settings.format != StreamFormat::Auto)
        carriesAlpha(settings.format, bus.family);

    bus.order = layout.order;
    bus.slotWidths = layout.widths;
    bus.componentWidth = layout.depth();
    bus.format = streamFormatOf(bus.family, bus.hasAlpha());
    bus.highFirst = settings.beatOrder == BeatOrder::HighFirst;
    const BeatPacking packing = packingOf(settings);
    bus.pixelsPerClock = packing.pixelsPerClock;
    bus.runOnWidth = packing.runOnBits != 0 ? packing.beatBits : 0;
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
            !componentOrder.empty() ? componentOrder : other.componentOrder,
            !pixelLayout.empty() ? pixelLayout : other.pixelLayout,
            beatOrder != BeatOrder::Auto ? beatOrder : other.beatOrder};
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
    if (!equalsIgnoringCase(first.pixelLayout, second.pixelLayout))
        return "pixel-layout";
    if (first.beatOrder != second.beatOrder)
        return "beat-order";
    return equalsIgnoringCase(first.componentOrder, second.componentOrder) ? "" : "component-order";
}

BeatPacking packingOf(const BusSettings& settings)
{
    const unsigned width = settings.tdataWidth;
    const unsigned stated = settings.pixelsPerClock;
    if (settings.pixelLayout.empty() || width == 0 || stated > 1)
        return {std::max(stated, 1U)};
    const unsigned bits = parsePixelLayout(settings.pixelLayout).bits();
    if (stated == 1 && bits <= width)
        return {};

    // Else the fewest pixels that reach into the beat's last byte.
    const unsigned count = width % bits == 0 ? width / bits : (width - 1) / 8 * 8 / bits + 1;
    if (count * bits <= width && count <= limits::kPixelsPerClock)
        return {count};
    return {1, bits, width};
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
    if (bus.protocol == Protocol::AvalonSt && bus.family == ColorFamily::Yuv420)
        throw Error(ErrorKind::Format, "protocol=avalon-st does not carry YUV 4:2:0 here. Convert "
                                       "the video first, with videoconvert.");
    if (!settings.pixelLayout.empty())
        resolveLayout(bus, settings);
    else if (settings.beatOrder == BeatOrder::HighFirst)
        throw Error(ErrorKind::Settings,
                    "beat-order=high-first needs pixel-layout, such as r5g6b5, to say how long a "
                    "pixel is.");
    else
        resolveComponents(bus, settings, video);
    bus.rgb565 = isIntel(bus.protocol) && isRgb565(video) && bus.componentWidth == kRgb565Green &&
                 bus.order.size() == colourCount(bus.family);

    const char* control = bus.protocol == Protocol::IntelRaster ? " and a control symbol" : "";
    const unsigned usedBits = bus.pixelBits() * bus.pixelsPerClock;
    // Avalon's data is whole symbols, and AXI's whole bytes.
    bus.tdataWidth = settings.tdataWidth != 0 && bus.runOnWidth == 0
                         ? settings.tdataWidth
                         : roundUp(usedBits, bus.protocol == Protocol::AvalonSt ? 1 : 8);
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
    // So is an 8-bit one of layouts such as r3g3b2, which have no format of their own.
    const bool hasLayout = !slotWidths.empty();
    if (depth > componentWidth && depth != kContainerDepth && !(hasLayout && depth <= 8))
        throw Error(ErrorKind::Format,
                    "{}-bit video ({}) does not fit a bus of {}-bit components. {}, or convert the "
                    "video first.",
                    depth, pixels.name, componentWidth,
                    hasLayout ? "Widen pixel-layout" : "Raise component-width");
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

unsigned BusFormat::slotBits(size_t index) const
{
    if (!slotWidths.empty())
        return slotWidths[index];
    return rgb565 && order[index] != Slot::G ? componentWidth - 1 : componentWidth;
}

unsigned BusFormat::pixelBits() const
{
    unsigned bits = protocol == Protocol::IntelRaster ? componentWidth : 0;
    for (size_t index = 0; index < order.size(); ++index)
        bits += slotBits(index);
    return isIntel(protocol) ? std::max(roundUp(bits, 8), kLeastIntelPixelBits) : bits;
}

Layout BusFormat::layout() const
{
    Layout result{.family = family, .repeatsBits = !slotWidths.empty() && !isYuv(family)};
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
            const unsigned place = x / step % pixelsPerClock;
            unsigned offset = x / beatPixels() * beat * 8 +
                              (highFirst ? pixelsPerClock - 1 - place : place) * pixelBits();
            for (size_t index = 0; index < order.size(); ++index) {
                const Slot slot = order[index];
                if (auto sample =
                        hasTriples() ? sampleInTriple(slot, x, line) : sampleIn(slot, x, line)) {
                    sample->bits = static_cast<uint8_t>(slotBits(index) - padding);
                    sample->offset = offset + padding;
                    row.samples.push_back(*sample);
                }
                offset += slotBits(index);
            }
        }
        result.rows.push_back(std::move(row));
    }
    return result;
}

BusSettings BusFormat::settings() const
{
    if (slotWidths.empty())
        return slotSettings();
    return {.protocol = protocol,
            .format = format,
            .pixelsPerClock = runOnWidth != 0 ? 0 : pixelsPerClock,
            .tdataWidth = wireWidth(),
            .pixelLayout = pixelLayoutOf(*this),
            .beatOrder = highFirst ? BeatOrder::HighFirst : BeatOrder::Auto};
}

BusSettings BusFormat::slotSettings() const
{
    return {protocol, format, pixelsPerClock, componentWidth, wireWidth(), toString(order)};
}

std::string pixelLayoutOf(const BusFormat& bus)
{
    PixelLayout layout{bus.family, bus.order};
    for (size_t index = 0; index < bus.order.size(); ++index)
        layout.widths.push_back(bus.slotBits(index));
    return toString(layout);
}

BusSettings regrouped(const BusFormat& bus, unsigned width)
{
    const auto beatBits = static_cast<unsigned>(bus.beatBytes() * 8);
    if (bus.pixelsPerClock > 1 && bus.pixelBits() * bus.pixelsPerClock != beatBits)
        throw Error(ErrorKind::Format,
                    "Beats of {} bits have padding after their {}, so they cannot be regrouped as "
                    "pixels of {} bits.",
                    beatBits, counted(bus.pixelsPerClock, "pixel"), bus.pixelBits());
    const unsigned pitch = beatBits / bus.pixelsPerClock;
    const unsigned padding = pitch - bus.pixelBits();
    const unsigned count = width / pitch;
    const bool hasEqualSlots = bus.pixelBits() == bus.order.size() * bus.componentWidth;
    if (width % pitch == 0 && count <= limits::kPixelsPerClock && hasEqualSlots &&
        (padding == 0 || count == 1))
        return {bus.protocol, bus.format, count, bus.componentWidth, width, toString(bus.order)};
    return {.protocol = bus.protocol,
            .format = bus.format,
            .tdataWidth = width,
            .pixelLayout = (padding != 0 ? fmt::format("x{}", padding) : "") + pixelLayoutOf(bus)};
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
