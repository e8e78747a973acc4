#include "fpga/stream/receive_plan.h"

#include <algorithm>
#include <tuple>

#include "fpga/base/error.h"

namespace axv {

namespace {

struct Carried {
    ColorFamily family;
    bool alpha;
    unsigned depth;
    bool rgb565 = false;

    Layout layout() const
    {
        return rgb565 ? findPixelFormat("RGB16")->layout : planarLayout(family, depth, alpha);
    }
};

/// What a bus of a given width most likely carries: the first of these that fills it.
constexpr std::array<Carried, 15> kLikely{{
    {ColorFamily::Mono, false, 8},
    {ColorFamily::Yuv422, false, 8},
    {ColorFamily::Rgb, false, 8},
    {ColorFamily::Rgb, true, 8},
    {ColorFamily::Rgb, false, 10},
    {ColorFamily::Rgb, false, 12},
    {ColorFamily::Rgb, false, 16},
    {ColorFamily::Rgb, true, 16},
    {ColorFamily::Yuv422, false, 10},
    {ColorFamily::Rgb, false, 14},
    {ColorFamily::Mono, false, 10},
    {ColorFamily::Mono, false, 12},
    {ColorFamily::Mono, false, 14},
    {ColorFamily::Rgb, true, 10},
    {ColorFamily::Rgb, true, 14},
}};
constexpr std::array kUsualDepths{8U, 10U, 12U, 14U, 16U};
constexpr unsigned kLeastUsefulAlpha = 8;

bool hasAlpha(const PixelFormat& pixels)
{
    return pixels.layout.bits(Component::Alpha) >= kLeastUsefulAlpha;
}

Carried carriedBy(const PixelFormat& pixels)
{
    return {pixels.layout.family, hasAlpha(pixels), pixels.layout.depth(), isRgb565(pixels.layout)};
}

std::vector<const PixelFormat*> formatsByLoss(const Carried& carried, const PixelFormat* sent)
{
    std::vector<const PixelFormat*> formats;
    for (const PixelFormat& format : pixelFormats()) {
        if (format.layout.family == carried.family)
            formats.push_back(&format);
    }
    const auto cost = [&](const PixelFormat* format) {
        const unsigned depth = format->layout.depth();
        return std::tuple(format != sent, format->bayer,
                          carried.depth - std::min(depth, carried.depth),
                          hasAlpha(*format) != carried.alpha && carried.alpha, std::max(depth, 8U),
                          depth < 8, hasAlpha(*format) != carried.alpha);
    };
    std::stable_sort(formats.begin(), formats.end(),
                     [&](const auto* left, const auto* right) { return cost(left) < cost(right); });
    return formats;
}

/// The bus that `settings` would give `carried` at its own width, if they can carry it at all.
std::optional<BusFormat> tryBus(BusSettings settings, const Carried& carried)
{
    settings.tdataWidth = 0;
    settings.beatOrder = BeatOrder::Auto;
    try {
        return BusFormat::resolve(settings, carried.layout());
    } catch (const Error&) {
        return std::nullopt;
    }
}

unsigned videoBitsOf(const BusFormat& bus)
{
    return bus.pixelBits() * bus.pixelsPerClock;
}

/// The likeliest video that fills TDATA, else the likeliest that fits in it.
Carried guessCarried(const BusSettings& settings, std::optional<ColorFamily> family)
{
    std::vector<Carried> options;
    if (family) {
        for (const unsigned depth : kUsualDepths)
            options.push_back({*family, false, depth});
    } else if (settings.protocol == Protocol::IntelRaster) {
        // With its control symbol, 8-bit RGBA is as wide as the far likelier 10-bit RGB.
        options.assign(kLikely.begin(), kLikely.end());
        std::stable_partition(options.begin(), options.end(),
                              [](const Carried& option) { return !option.alpha; });
    } else {
        // Intel pads 8-bit mono to the width of 4:2:2, which is the likelier of the two.
        options.assign(kLikely.begin() + (isIntel(settings.protocol) ? 1 : 0), kLikely.end());
    }
    // Only a bus of whole bytes has padding. On any other, a guess must use every bit.
    const bool isExact = settings.tdataWidth % 8 != 0 && settings.componentWidth == 0;
    if (isExact && settings.tdataWidth <= kUsualDepths.back() &&
        family.value_or(ColorFamily::Mono) == ColorFamily::Mono)
        options.push_back({ColorFamily::Mono, false, settings.tdataWidth});
    std::optional<Carried> fitting;
    for (Carried& option : options) {
        if (settings.componentWidth != 0)
            option.depth = settings.componentWidth;
        const auto bus = tryBus(settings, option);
        if (!bus || bus->beatBytes() != ceilDiv(settings.tdataWidth, 8) ||
            videoBitsOf(*bus) > settings.tdataWidth)
            continue;
        if (!isExact || videoBitsOf(*bus) == settings.tdataWidth)
            return option;
        fitting = fitting.value_or(option);
    }
    if (family)
        return fitting.value_or(options.front());
    throw Error(ErrorKind::Format,
                "The stream does not say what it carries, and no usual format fills {} bits of "
                "TDATA at {} per clock. Set pixels-per-clock, and stream-format or a format in "
                "caps.",
                settings.tdataWidth, counted(std::max(settings.pixelsPerClock, 1U), "pixel"));
}

/// A pixel layout and the settings of components say the same thing, so the properties' way of
/// saying it replaces the description's.
void reconcileLayouts(const BusSettings& properties, StreamDescription& description)
{
    BusSettings& bus = description.bus;
    if (properties.pixelLayout.empty()) {
        const bool newFormat = properties.format != StreamFormat::Auto &&
                               !bus.pixelLayout.empty() &&
                               !parsePixelLayout(bus.pixelLayout)
                                    .suits(familyOf(properties.format).value_or(ColorFamily::Mono));
        if (newFormat || properties.componentWidth != 0 || !properties.componentOrder.empty()) {
            bus.pixelLayout.clear();
            bus.beatOrder = BeatOrder::Auto;
        }
        return;
    }

    const PixelLayout layout = parsePixelLayout(properties.pixelLayout);
    if (const PixelFormat* sent = description.video.pixels) {
        const auto sentBus = tryBus(bus, carriedBy(*sent));
        if (sentBus && sentBus->pixelBits() != layout.bits()) {
            bus.pixelsPerClock = 0;
            description.video.width.reset();
        }
        if (!layout.suits(sent->layout.family)) {
            description.video.colorimetry.reset();
            description.video.chromaSite.reset();
        }
        if (!layout.suits(sent->layout.family) || sent->layout.depth() < layout.depth())
            description.video.pixels = nullptr;
    }
    if (!layout.suits(familyOf(bus.format).value_or(ColorFamily::Mono)))
        bus.format = StreamFormat::Auto;
    bus.componentWidth = 0;
    bus.componentOrder.clear();
}

Carried findCarried(const StreamDescription& stream, const PixelFormat* fixed, ReceivePlan& result)
{
    const BusSettings& bus = stream.bus;
    const PixelFormat* sent = stream.video.pixels;
    auto family = sent != nullptr ? sent->layout.family : familyOf(bus.format);
    const auto layout =
        bus.pixelLayout.empty() ? std::nullopt : std::optional(parsePixelLayout(bus.pixelLayout));
    if (layout && !family)
        family = fixed != nullptr && layout->suits(fixed->layout.family) ? fixed->layout.family
                                                                         : layout->family;
    if (family && fixed != nullptr && fixed->layout.family != family)
        throw Error(ErrorKind::Format,
                    "The stream carries {} video, but the caps ask for {}, which is {}. Put a "
                    "videoconvert before them.",
                    toString(*family), fixed->name, toString(fixed->layout.family));

    if (layout)
        return {*family, false, layout->depth()};
    if (const PixelFormat* known = sent != nullptr ? sent : fixed) {
        const Carried carried = carriedBy(*known);
        const auto natural = tryBus(bus, carried);
        // Caps may ask for more than an undescribed stream has: alpha, or a 16-bit container.
        // They may ask for less too, but a bus that is not whole bytes has no padding.
        const bool isShort = natural && bus.tdataWidth % 8 != 0 && bus.componentWidth == 0 &&
                             videoBitsOf(*natural) < bus.tdataWidth;
        if (sent != nullptr || !natural || (natural->beatBytes() <= stream.beatBytes() && !isShort))
            return carried;
        return guessCarried(bus, carried.family);
    }

    const Carried guess = guessCarried(bus, family ? family : familyOfOrder(bus.componentOrder));
    if (!family || bus.componentWidth == 0)
        result.guesses.push_back(
            fmt::format("{}-bit {}{} at {} per clock, from a TDATA of {} bits", guess.depth,
                        toString(guess.family), guess.alpha ? " with alpha" : "",
                        counted(std::max(bus.pixelsPerClock, 1U), "pixel"), bus.tdataWidth));
    return guess;
}

/// Caps may take fields for frames, or frames for fields; lines and SOFs a second stay the same.
VideoHints asScan(VideoHints video, bool interlaced)
{
    if ((video.scan.value_or(Scan::Progressive) != Scan::Progressive) == interlaced)
        return video;
    if (video.height)
        video.height = interlaced ? *video.height * 2 : *video.height / 2;
    if (video.rate)
        (interlaced ? video.rate->denominator : video.rate->numerator) *= 2;
    return video;
}

void planVideo(const VideoHints& fixed, const VideoHints& described, ReceivePlan& result)
{
    const Scan scan = fixed.scan.value_or(described.scan.value_or(Scan::Progressive));
    const bool interlaced = scan != Scan::Progressive;
    const VideoHints stream = asScan(described, interlaced);

    result.video = fixed.orElse(stream);
    result.video.pixels = nullptr;
    result.video.scan = scan;
    result.retimed = stream.rate && stream.rate != result.video.rate;
    if (stream.height)
        result.sentLines = interlaced ? *stream.height / 2 : *stream.height;
    if (!result.video.rate) {
        result.video.rate = VideoFormat{}.rate;
        result.guesses.emplace_back("30 frames a second");
    }
    if (!interlaced) {
        result.video.firstField.reset();
    } else if (!result.video.firstField) {
        result.video.firstField = Field::Top;
        result.guesses.emplace_back("the top field first");
    }
}

} // namespace

std::vector<const PixelFormat*> ReceivePlan::candidates() const
{
    return formatsByLoss({bus.family, bus.hasAlpha(), depth}, natural);
}

std::string ReceivePlan::lossIn(const PixelFormat& pixels) const
{
    if (mostlyPadding)
        return fmt::format("TDATA has {} bits, but {} at one pixel per clock uses only the lowest "
                           "{}. Set pixels-per-clock, or tdata-width if the rest is padding.",
                           bus.tdataWidth, pixels.name, bus.pixelBits());
    if (videoBitsOf(bus) < sentBits)
        return fmt::format("The stream says that {} bits of each beat are video, but the "
                           "properties read only {} and drop the rest. Leave pixels-per-clock, "
                           "component-width and stream-format unset to read it as it was sent.",
                           sentBits, videoBitsOf(bus));
    if (pixels.layout.depth() < depth)
        return fmt::format(
            "The stream has {} bits a component and {} has {}, so the lowest are lost.", depth,
            pixels.name, pixels.layout.depth());
    return {};
}

Fraction ReceivePlan::fieldRate() const
{
    return VideoFormat{.rate = *video.rate, .scan = *video.scan}.fieldRate();
}

FrameExtent ReceivePlan::knownExtent() const
{
    const unsigned height = video.height.value_or(0);
    return {bus.beatsPerLine(video.width.value_or(0)),
            video.scan == Scan::Progressive ? height : ceilDiv(height, 2)};
}

FrameExtent ReceivePlan::packetExtent() const
{
    const FrameExtent plain = knownExtent();
    const bool isOnePacket = bus.protocol == Protocol::Packet;
    const uint64_t beats = isOnePacket ? plain.beats() : plain.lineBeats;
    return {bus.runOnWidth != 0 ? packingOf(bus.settings()).beatsFor(beats) : beats,
            isOnePacket ? 1 : plain.lines};
}

std::optional<ProgrammedSize> ReceivePlan::sizeGiven(std::optional<FrameExtent> measured) const
{
    if (!measured && !(video.width && video.height))
        return std::nullopt;
    return ProgrammedSize{
        video.width ? *video.width : static_cast<unsigned>(measured->lineBeats) * bus.beatPixels(),
        video.height ? knownExtent().lines : measured->lines, bus.beatPixels(), sentLines};
}

const PixelFormat& naturalFormat(ColorFamily family, bool alpha, unsigned depth)
{
    return *formatsByLoss({family, alpha, depth}, nullptr).front();
}

StreamDescription overridden(const BusSettings& properties, StreamDescription description)
{
    const unsigned streamWidth = description.bus.tdataWidth;
    if (properties.tdataWidth != 0 && ceilDiv(properties.tdataWidth, 8) != description.beatBytes())
        throw Error(ErrorKind::Settings, "tdata-width is {}, but the stream's TDATA has {} bits.",
                    properties.tdataWidth, streamWidth);

    reconcileLayouts(properties, description);
    if (properties.format != StreamFormat::Auto && properties.format != description.bus.format)
        description.bus.componentOrder.clear();
    const auto family = familyOf(properties.format);
    const PixelFormat* sent = description.video.pixels;
    if (family && sent != nullptr && family != sent->layout.family) {
        description.video.pixels = nullptr;
        description.video.colorimetry.reset();
        description.video.chromaSite.reset();
    }
    // The described width counts the sender's pixels, which these settings regroup.
    if (properties.pixelsPerClock != 0 && description.bus.pixelsPerClock != 0 &&
        properties.pixelsPerClock != description.bus.pixelsPerClock)
        description.video.width.reset();
    description.bus = properties.orElse(description.bus);
    return description;
}

unsigned impliedTdataWidth(const BusSettings& properties, const VideoHints& fixed)
{
    if (!properties.pixelLayout.empty())
        return parsePixelLayout(properties.pixelLayout).bits() *
               std::max(properties.pixelsPerClock, 1U);
    std::optional<Carried> carried;
    if (const PixelFormat* pixels = fixed.pixels)
        carried = carriedBy(*pixels);
    else if (familyOf(properties.format) && properties.componentWidth != 0)
        carried = {*familyOf(properties.format), false, properties.componentWidth};
    const auto bus = carried ? tryBus(properties, *carried) : std::nullopt;
    return bus ? bus->tdataWidth : 0;
}

ReceivePlan planReception(const BusSettings& properties, const VideoHints& fixed,
                          const StreamDescription& description)
{
    const StreamDescription stream = overridden(properties, description);

    ReceivePlan result;
    const Carried carried = findCarried(stream, fixed.pixels, result);
    result.bus = BusFormat::resolve(stream.bus, carried.layout());
    result.depth = std::min(carried.depth, result.bus.componentWidth);
    if (stream.significantBits != 0 && stream.significantBits < result.bus.componentWidth)
        result.depth = result.bus.significantBits = stream.significantBits;
    result.mostlyPadding = stream.bus.pixelsPerClock == 0 && properties.tdataWidth == 0 &&
                           stream.bus.pixelLayout.empty() &&
                           result.bus.tdataWidth >= 2 * roundUp(result.bus.pixelBits(), 8);
    if (const PixelFormat* sent = description.video.pixels; sent && result.bus.runOnWidth == 0) {
        if (const auto bus = tryBus(description.bus, carriedBy(*sent)))
            result.sentBits = videoBitsOf(*bus);
    }
    result.natural = stream.video.pixels;
    result.natural = result.candidates().front();
    planVideo(fixed, stream.video, result);
    return result;
}

} // namespace axv
