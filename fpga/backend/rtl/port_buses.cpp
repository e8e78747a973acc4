#include "fpga/backend/rtl/port_buses.h"

#include <algorithm>
#include <functional>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

namespace {

std::optional<BusFormat> tryBus(const BusSettings& settings, const PixelFormat& pixels)
{
    try {
        return BusFormat::resolve(settings, pixels.layout);
    } catch (const Error&) {
        return std::nullopt;
    }
}

unsigned usedBits(const BusFormat& bus)
{
    return bus.pixelBits() * bus.pixelsPerClock;
}

/// But for the padding to whole bytes.
bool fillsWidth(const BusFormat& bus, unsigned width)
{
    return usedBits(bus) <= width && ceilDiv(usedBits(bus), 8) == ceilDiv(width, 8);
}

bool describesPixels(const BusSettings& properties)
{
    return !properties.pixelLayout.empty() || !properties.componentOrder.empty() ||
           properties.componentWidth != 0 || properties.pixelsPerClock > 1 ||
           properties.format != StreamFormat::Auto;
}

std::string layoutFor(const PortShape& shape, const BusSettings& properties)
{
    if (shape.isSplit && properties.pixelsPerClock > 1)
        throw Error(ErrorKind::Settings,
                    "pixels-per-clock is {}, but a port for each colour carries one pixel.",
                    properties.pixelsPerClock);
    return shape.isSplit || !describesPixels(properties) ? shape.layout : std::string();
}

Protocol protocolFor(const PortShape& shape, const BusSettings& properties)
{
    if (shape.protocol != Protocol::Auto)
        return shape.protocol;
    const bool isStated =
        properties.protocol != Protocol::Auto && properties.protocol != Protocol::Clocked;
    return isStated ? properties.protocol : Protocol::Xilinx;
}

/// A raster's lines are packed as a stream's are.
Protocol ofLines(Protocol protocol)
{
    return protocol == Protocol::Clocked ? Protocol::Xilinx : protocol;
}

BusSettings laidOut(Protocol protocol, unsigned width, const std::string& layout)
{
    return {.protocol = protocol, .pixelsPerClock = 1, .tdataWidth = width, .pixelLayout = layout};
}

bool isRgbWidth(unsigned pixelBits)
{
    return pixelBits == 24 || pixelBits == 30 || pixelBits == 36;
}

} // namespace

StreamDescription generatedBy(const BusSettings& properties, unsigned width, const PortShape& shape)
{
    std::string layout = layoutFor(shape, properties);
    if (layout.empty() && shape.mayHaveRedOnTop && isRgbWidth(width) &&
        !describesPixels(properties))
        layout = fmt::format("r{0}g{0}b{0}", width / 3);
    if (!layout.empty())
        return {laidOut(shape.protocol, width, layout)};
    return {{.protocol = shape.protocol, .tdataWidth = width}};
}

PortBuses::PortBuses(BusSettings properties, PortWidths widths, const PortShape& input,
                     const PortShape& output)
    : properties_(std::move(properties)), widths_(widths),
      outputProtocol_(protocolFor(output, properties_)),
      inputLayout_(layoutFor(input, properties_)), outputLayout_(layoutFor(output, properties_)),
      // Beside an AXI4-Stream, a bus most likely has its order.
      hasRedOnTop_(input.mayHaveRedOnTop && output.mayHaveRedOnTop)
{
    if (outputLayout_.empty() && hasRedOnTop_ && !input.isSplit && widths.input == widths.output)
        outputLayout_ = inputLayout_;
    const unsigned stated = properties_.tdataWidth;
    if (stated != 0 && stated != widths.input && stated != widths.output)
        throw Error(ErrorKind::Settings,
                    "tdata-width is {}, but the design's TDATA has {} bits in and {} out.", stated,
                    widths.input, widths.output);
    properties_.protocol = ofLines(protocolFor(input, properties_));
}

/// A stream as wide as an RGB pixel in memory most likely carries its bytes as they lie there.
std::string PortBuses::layoutBesideMemory(unsigned width, const PixelFormat& pixels) const
{
    const Layout& memory = pixels.layout;
    const RowLayout& row = memory.rows.front();
    if ((widths_.input != 0 && widths_.output != 0) || describesPixels(properties_) ||
        isIntel(properties_.protocol) || memory.family != ColorFamily::Rgb ||
        memory.rows.size() != 1 || row.groupPixels != 1 || row.groupBytes * 8 != width)
        return {};
    constexpr std::string_view kLetters = "rgbax"; // By Component.
    std::vector<Sample> samples = row.samples;
    std::ranges::sort(samples, std::greater(), &Sample::offset);
    std::string layout;
    unsigned top = width;
    for (const Sample& sample : samples) {
        if (sample.offset + sample.bits < top)
            layout += fmt::format("x{}", top - sample.offset - sample.bits);
        layout += fmt::format("{}{}", kLetters[static_cast<size_t>(sample.component)], sample.bits);
        top = sample.offset;
    }
    return top == 0 ? layout : fmt::format("{}x{}", layout, top);
}

std::string PortBuses::inputLayoutFor(const PixelFormat& pixels) const
{
    return inputLayout_.empty() ? layoutBesideMemory(widths_.input, pixels) : inputLayout_;
}

/// Where the ports differ, a pixel layout is not for one that it does not fill and `pixels` do.
bool PortBuses::hasLayout(unsigned width, const PixelFormat& pixels) const
{
    if (properties_.pixelLayout.empty() || widths_.input == widths_.output)
        return !properties_.pixelLayout.empty();
    if (!parsePixelLayout(properties_.pixelLayout).suits(pixels.layout.family))
        return false;
    const auto natural = tryBus(settingsFor(pixels), pixels);
    const BeatPacking packing = packingOf(withLayout(width));
    return (packing.runOnBits == 0 && packing.pixelsPerClock == 1) || !natural ||
           !fillsWidth(*natural, width);
}

BusSettings PortBuses::withLayout(unsigned width) const
{
    return BusSettings{.tdataWidth = width}.orElse(properties_);
}

/// At its natural width. Where the ports differ, a format or order that suits only one is for that.
BusSettings PortBuses::settingsFor(const PixelFormat& pixels) const
{
    BusSettings settings = properties_;
    settings.tdataWidth = 0;
    settings.pixelLayout.clear();
    settings.beatOrder = BeatOrder::Auto;
    if (widths_.input != widths_.output && !tryBus(settings, pixels)) {
        settings.format = StreamFormat::Auto;
        settings.componentOrder.clear();
    }
    if (hasRedOnTop_ && settings.componentOrder.empty() && settings.format == StreamFormat::Auto &&
        pixels.layout.family == ColorFamily::Rgb)
        settings.componentOrder = pixels.layout.bits(Component::Alpha) >= 8 ? "bgra" : "bgr";
    return settings;
}

bool PortBuses::fills(const PixelFormat& pixels) const
{
    const BusSettings settings = settingsFor(pixels);
    return canCarry(settings, pixels) && fillsWidth(*tryBus(settings, pixels), widths_.input);
}

bool PortBuses::suits(const PixelFormat& pixels) const
{
    if (const std::string layout = inputLayoutFor(pixels); !layout.empty())
        return canCarry(laidOut(properties_.protocol, widths_.input, layout), pixels);
    if (hasLayout(widths_.input, pixels))
        return canCarry(withLayout(widths_.input), pixels);
    const auto all = pixelFormats();
    if (properties_.tdataWidth != widths_.input &&
        std::any_of(all.begin(), all.end(), [this](const auto& each) { return fills(each); }))
        return fills(pixels);
    BusSettings settings = settingsFor(pixels);
    settings.tdataWidth = widths_.input;
    return canCarry(settings, pixels);
}

BusFormat PortBuses::input(const VideoFormat& video) const
{
    const std::string layout = inputLayoutFor(*video.pixels);
    if (!layout.empty() || hasLayout(widths_.input, *video.pixels)) {
        BusFormat bus = BusFormat::resolve(
            layout.empty() ? withLayout(widths_.input)
                           : laidOut(properties_.protocol, widths_.input, layout),
            video.pixels->layout);
        bus.checkCarries(video);
        return bus;
    }
    BusSettings settings = settingsFor(*video.pixels);
    const BusFormat natural = BusFormat::resolve(settings, video.pixels->layout);
    if (usedBits(natural) > widths_.input)
        throw Error(
            ErrorKind::Format,
            "The design's input TDATA has {} bits, but {} at {} per clock needs {}. Convert "
            "the video first, or change the design's width with parameters.",
            widths_.input, video.pixels->name, counted(natural.pixelsPerClock, "pixel"),
            usedBits(natural));
    settings.tdataWidth = widths_.input;
    BusFormat bus = BusFormat::resolve(settings, video.pixels->layout);
    bus.checkCarries(video);
    return bus;
}

/// With the pixels per clock that the input has, else with those that a width converter would give.
std::optional<BusSettings> PortBuses::fillingOutput(const PixelFormat& pixels) const
{
    BusSettings settings = settingsFor(pixels);
    for (const unsigned componentWidth : {settings.componentWidth, 0U}) {
        settings.componentWidth = componentWidth;
        const auto bus = tryBus(settings, pixels);
        if (bus && fillsWidth(*bus, widths_.output))
            return settings;
    }
    settings = settingsFor(pixels);
    for (unsigned count = 1; count <= limits::kPixelsPerClock; count *= 2) {
        settings.pixelsPerClock = count;
        const auto bus = tryBus(settings, pixels);
        if (bus && fillsWidth(*bus, widths_.output))
            return settings;
    }
    return std::nullopt;
}

StreamDescription PortBuses::output(const VideoFormat& input, const VideoHints& fixed) const
{
    PortBuses asOutput = *this;
    asOutput.properties_.protocol = ofLines(outputProtocol_);
    if (outputLayout_.empty() &&
        (fixed.pixels == nullptr || fixed.pixels->layout.family == ColorFamily::Rgb))
        asOutput.outputLayout_ = asOutput.layoutBesideMemory(widths_.output, *input.pixels);
    StreamDescription description = asOutput.plainOutput(input, fixed);
    description.bus.protocol = outputProtocol_;
    // Otherwise a raster's frames would be held back until its scan has been measured.
    if (outputProtocol_ == Protocol::Clocked)
        description.video.scan = fixed.scan.value_or(input.scan);
    return description;
}

StreamDescription PortBuses::plainOutput(const VideoFormat& input, const VideoHints& fixed) const
{
    StreamDescription description{withLayout(widths_.output), fixed};
    const PixelFormat& due = fixed.pixels != nullptr ? *fixed.pixels : *input.pixels;
    if (!outputLayout_.empty()) {
        const PixelLayout layout = parsePixelLayout(outputLayout_);
        const bool keepsFormat =
            layout.suits(due.layout.family) && due.layout.depth() >= layout.depth();
        description.bus = laidOut(properties_.protocol, widths_.output, outputLayout_);
        description.video.pixels = keepsFormat ? &due : nullptr;
    } else if (hasLayout(widths_.output, due)) {
        // A layout that the input does not have can only be meant for the output.
        description.video.pixels = &due;
    } else if (properties_.pixelLayout.empty() || hasLayout(widths_.input, *input.pixels)) {
        description = componentOutput(input, fixed);
    }
    // Nothing in a bare packet tells its width.
    if (properties_.protocol == Protocol::Packet && !fixed.width) {
        description.video.width = input.width;
        description.video.height = fixed.height.value_or(input.fieldHeight());
    }
    return description;
}

StreamDescription PortBuses::componentOutput(const VideoFormat& input,
                                             const VideoHints& fixed) const
{
    const bool keepsFamily =
        fixed.pixels == nullptr || fixed.pixels->layout.family == input.pixels->layout.family;
    const PixelFormat* pixels = keepsFamily ? input.pixels : fixed.pixels;
    std::optional<BusSettings> settings;
    if (widths_.input == widths_.output) {
        settings = settingsFor(*pixels);
    } else {
        settings = fixed.pixels != nullptr ? fillingOutput(*fixed.pixels) : std::nullopt;
        if (settings)
            pixels = fixed.pixels;
        else
            settings = fillingOutput(*pixels);
    }

    const unsigned pixelsPerClock = std::max(properties_.pixelsPerClock, 1U);
    const unsigned pixelBits = widths_.output / pixelsPerClock;
    const bool mayBeGrey =
        fixed.pixels == nullptr || fixed.pixels->layout.family == ColorFamily::Mono;
    if (!settings && mayBeGrey && pixelBits > 0 && pixelBits < limits::kComponentBits) {
        // A mask, a magnitude or a sensor's samples.
        pixels = fixed.pixels != nullptr ? fixed.pixels
                                         : findPixelFormat(pixelBits > 8 ? "GRAY16_LE" : "GRAY8");
        settings = {properties_.protocol, StreamFormat::Mono, pixelsPerClock, pixelBits};
    } else if (!settings && fixed.pixels != nullptr) {
        settings = settingsFor(*pixels);
    } else if (!settings) {
        // The receiver guesses from the width, and says so.
        pixels = nullptr;
        settings = {properties_.protocol, StreamFormat::Auto, pixelsPerClock};
        settings->componentOrder = input.pixels->layout.family == ColorFamily::Mono
                                       ? properties_.componentOrder
                                       : std::string();
        // Three components as deep as the input's are likelier than four of another depth.
        const unsigned depth = properties_.componentWidth != 0 ? properties_.componentWidth
                                                               : input.pixels->layout.depth();
        const unsigned rgbBits = 3 * depth * pixelsPerClock;
        if (rgbBits <= widths_.output && ceilDiv(rgbBits, 8) == ceilDiv(widths_.output, 8))
            settings->componentWidth = depth;
        if (hasRedOnTop_ && settings->componentOrder.empty() && isRgbWidth(pixelBits))
            settings->componentOrder = "bgr";
    }

    StreamDescription description{*settings, fixed};
    description.bus.tdataWidth = widths_.output;
    description.bus.pixelsPerClock = std::max(description.bus.pixelsPerClock, 1U);
    description.video.pixels = pixels;
    return description;
}

} // namespace axv
