#include "fpga/stream/description.h"

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

namespace {

/// One `key=value` word, read as whichever type its key has.
class Word {
public:
    Word(std::string_view key, std::string_view value) : key_(key), value_(value) {}

    unsigned number(unsigned limit) const
    {
        const uint64_t value = required(parseUnsigned(value_), "a whole number");
        if (value == 0 || value > limit)
            throw Error(ErrorKind::Data, "{}={} is outside the limits of 1 to {}.", key_, value,
                        limit);
        return static_cast<unsigned>(value);
    }

    template <typename Table>
    auto named(const Table& table) const
    {
        return required(valueIn(table, value_), "one of " + namesIn(table));
    }

    template <typename Maybe>
    std::decay_t<decltype(*Maybe{})> required(Maybe value, std::string_view expected) const
    {
        if (!value)
            refuse(expected);
        return *value;
    }

    [[noreturn]] void refuse(std::string_view expected) const
    {
        throw Error(ErrorKind::Data, "The stream's description has {}={}, which is not {}.", key_,
                    quote(value_), expected);
    }

private:
    std::string_view key_;
    std::string_view value_;
};

void readBusWord(BusSettings& bus, std::string_view key, std::string_view value)
{
    const Word word(key, value);
    if (key == "protocol")
        bus.protocol = word.named(kProtocolNames);
    else if (key == "stream-format")
        bus.format = word.named(kStreamFormatNames);
    else if (key == "pixels-per-clock")
        bus.pixelsPerClock = word.number(limits::kPixelsPerClock);
    else if (key == "component-width")
        bus.componentWidth = word.number(limits::kComponentBits);
    else if (key == "tdata-width")
        bus.tdataWidth = word.number(limits::kTdataBits);
    else if (key == "component-order")
        bus.componentOrder = lowercase(value);
    else if (key == "pixel-layout")
        bus.pixelLayout = toString(parsePixelLayout(value));
    else if (key == "beat-order")
        bus.beatOrder = word.named(kBeatOrderNames);
}

void readVideoWord(VideoHints& video, std::string_view key, std::string_view value)
{
    const Word word(key, value);
    if (key == "format") {
        video.pixels = findPixelFormat(value);
        if (video.pixels == nullptr)
            word.refuse("a known memory format");
    } else if (key == "width") {
        video.width = word.number(limits::kSidePixels);
    } else if (key == "height") {
        video.height = word.number(limits::kSidePixels);
    } else if (key == "framerate") {
        video.rate = word.required(parseFraction(value), "a fraction such as 30/1");
    } else if (key == "pixel-aspect-ratio") {
        video.pixelAspect = word.required(parseFraction(value), "a fraction such as 1/1");
        if (video.pixelAspect->isZero())
            word.refuse("above zero");
    } else if (key == "interlace-mode") {
        video.scan = word.named(kScanNames);
    } else if (key == "field-order") {
        video.firstField = word.named(kFieldOrderNames);
    } else if (key == "colorimetry") {
        video.colorimetry = word.required(parseColorimetry(value), "a colorimetry such as bt709");
    } else if (key == "chroma-site") {
        video.chromaSite = word.named(kChromaSiteNames);
    } else if (key == "mastering-display-info") {
        video.presentation.masteringDisplay =
            word.required(parseMasteringDisplay(value), "ten numbers with colons between them");
    } else if (key == "content-light-level") {
        video.presentation.contentLight =
            word.required(parseContentLight(value), "two numbers such as 1000:400");
    } else if (key == "image-orientation") {
        video.presentation.orientation = word.named(kOrientationNames);
    }
}

} // namespace

StreamDescription StreamDescription::of(const BusFormat& bus, const VideoFormat& video)
{
    return {bus.settings(), VideoHints::of(video)};
}

std::string toString(const StreamDescription& description)
{
    const BusSettings& bus = description.bus;
    const VideoHints& video = description.video;
    std::string text;
    const auto add = [&text](std::string_view key, const auto& value) {
        text += fmt::format("{}{}={}", text.empty() ? "" : " ", key, value);
    };
    if (bus.protocol != Protocol::Auto)
        add("protocol", nameIn(kProtocolNames, bus.protocol));
    if (bus.format != StreamFormat::Auto)
        add("stream-format", nameIn(kStreamFormatNames, bus.format));
    if (bus.pixelsPerClock != 0)
        add("pixels-per-clock", bus.pixelsPerClock);
    if (bus.componentWidth != 0)
        add("component-width", bus.componentWidth);
    if (bus.tdataWidth != 0)
        add("tdata-width", bus.tdataWidth);
    if (!bus.componentOrder.empty())
        add("component-order", bus.componentOrder);
    if (!bus.pixelLayout.empty())
        add("pixel-layout", bus.pixelLayout);
    if (bus.beatOrder != BeatOrder::Auto)
        add("beat-order", nameIn(kBeatOrderNames, bus.beatOrder));
    if (video.pixels != nullptr)
        add("format", video.pixels->name);
    if (video.width)
        add("width", *video.width);
    if (video.height)
        add("height", *video.height);
    if (video.rate)
        add("framerate", toString(*video.rate));
    if (video.pixelAspect)
        add("pixel-aspect-ratio", toString(*video.pixelAspect));
    if (video.scan)
        add("interlace-mode", nameIn(kScanNames, *video.scan));
    if (video.firstField)
        add("field-order", nameIn(kFieldOrderNames, *video.firstField));
    if (video.colorimetry)
        add("colorimetry", toString(*video.colorimetry));
    if (video.chromaSite)
        add("chroma-site", nameIn(kChromaSiteNames, *video.chromaSite));
    if (const auto& display = video.presentation.masteringDisplay)
        add("mastering-display-info", joinWithColons(*display));
    if (const auto& light = video.presentation.contentLight)
        add("content-light-level", joinWithColons(*light));
    if (const auto& orientation = video.presentation.orientation)
        add("image-orientation", nameIn(kOrientationNames, *orientation));
    return text;
}

StreamDescription parseDescription(std::string_view text)
{
    StreamDescription description;
    for (const std::string_view word : split(text, ' ')) {
        if (word.empty())
            continue;
        const size_t equals = word.find('=');
        if (equals == std::string_view::npos)
            throw Error(ErrorKind::Data, "The stream's description has {} where key=value belongs.",
                        quote(word));
        const std::string key = lowercase(word.substr(0, equals));
        readBusWord(description.bus, key, word.substr(equals + 1));
        readVideoWord(description.video, key, word.substr(equals + 1));
    }
    return description;
}

} // namespace axv
