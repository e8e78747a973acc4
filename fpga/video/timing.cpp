#include "fpga/video/timing.h"

#include <algorithm>
#include <vector>

#include "fpga/base/arithmetic.h"
#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/base/text.h"
#include "fpga/video/video_format.h"

namespace axv {

namespace {

constexpr unsigned kBlankingLimit = limits::kSidePixels;
constexpr uint64_t kPixelClockLimitHz = 100'000'000'000;
constexpr std::string_view kSpaces = " \t\r\n";

void checkBlanking(const Blanking& blanking, std::string_view direction)
{
    if (uint64_t{blanking.front} + blanking.sync + blanking.back > kBlankingLimit)
        throw Error(ErrorKind::Format, "The {} blanking is past the limit of {}.", direction,
                    kBlankingLimit);
    if (blanking.sync == 0)
        throw Error(ErrorKind::Format, "The {} sync has no length.", direction);
}

void checkField(const VideoTiming& timing, const FieldBlanking& field)
{
    checkBlanking(field.lines, "vertical");
    const unsigned latest = field.lines.back > 0 ? timing.htotal() - 1
                                                 : timing.horizontal.sync + timing.horizontal.back;
    if (field.syncOffset > latest)
        throw Error(ErrorKind::Format,
                    "Vsync ends {} pixels into its line, which is past the vertical blanking.",
                    field.syncOffset);
    if (timing.vsyncLine == 0 || timing.vsyncLine - 1 > field.lines.front)
        throw Error(ErrorKind::Format, "Vsync cannot begin on line {} after a front porch of {}.",
                    timing.vsyncLine, counted(field.lines.front, "line"));
}

template <typename Convert>
VideoTiming convertHorizontal(VideoTiming timing, Convert convert)
{
    for (unsigned* value :
         {&timing.width, &timing.horizontal.front, &timing.horizontal.sync, &timing.horizontal.back,
          &timing.vertical[0].syncOffset, &timing.vertical[1].syncOffset})
        *value = convert(*value);
    timing.pixelClockHz = convert(timing.pixelClockHz);
    return timing;
}

/// A word in double quotes may hold spaces.
std::vector<std::string_view> wordsOf(std::string_view text)
{
    std::vector<std::string_view> words;
    for (size_t start = 0; (start = text.find_first_not_of(kSpaces, start)) < text.size();) {
        const size_t closing = text[start] == '"' ? text.find('"', start + 1) : start;
        const size_t end = std::min(text.find_first_of(kSpaces, closing), text.size());
        words.push_back(text.substr(start, end - start));
        start = end;
    }
    return words;
}

uint64_t parseMegahertz(std::string_view text)
{
    const auto parts = split(text, '.');
    std::string decimals(parts.size() == 2 ? parts[1] : "");
    const bool wellFormed =
        parts.size() <= 2 && decimals.find_first_not_of("0123456789") == std::string::npos;
    decimals.resize(6, '0');
    const auto hertz = parseUnsigned(std::string(parts[0]) + decimals);
    if (!wellFormed || !hertz || *hertz == 0)
        throw Error(ErrorKind::Settings, "A modeline starts with its clock in MHz, not with {}.",
                    quote(text));
    return *hertz;
}

struct Axis {
    unsigned active;
    Blanking blanking;
};

Axis parseAxis(const std::string_view* words, std::string_view direction)
{
    std::array<unsigned, 4> edges{};
    for (size_t i = 0; i < edges.size(); ++i) {
        const auto value = parseUnsigned(words[i]);
        if (!value || *value > limits::kSidePixels + kBlankingLimit)
            throw Error(ErrorKind::Settings, "{} in the modeline is not a number up to {}.",
                        quote(words[i]), limits::kSidePixels + kBlankingLimit);
        edges[i] = static_cast<unsigned>(*value);
    }
    if (!std::is_sorted(edges.begin(), edges.end()))
        throw Error(ErrorKind::Settings,
                    "The modeline's {} numbers (active, sync start, sync end, total) must rise, "
                    "and {} {} {} {} do not.",
                    direction, edges[0], edges[1], edges[2], edges[3]);
    return {edges[0], {edges[1] - edges[0], edges[2] - edges[1], edges[3] - edges[2]}};
}

void applyFlag(VideoTiming& timing, std::string_view word)
{
    const std::string flag = lowercase(word);
    const Polarity polarity = flag[0] == '+' ? Polarity::High : Polarity::Low;
    if (flag == "+hsync" || flag == "-hsync")
        timing.hsyncPolarity = polarity;
    else if (flag == "+vsync" || flag == "-vsync")
        timing.vsyncPolarity = polarity;
    else if (flag == "interlace")
        timing.interlaced = true;
    else
        throw Error(ErrorKind::Settings,
                    "The modeline flag {} is none of +hsync, -hsync, +vsync, -vsync, interlace.",
                    quote(word));
}

/// A modeline counts the lines of both fields together.
std::array<FieldBlanking, 2> splitIntoFields(const Blanking& frame, unsigned htotal)
{
    const unsigned front = frame.front / 2;
    const unsigned sync = frame.sync / 2;
    const unsigned back = frame.total() / 2 - front - sync;
    return {{{{front, sync, back}, 0}, {{front, sync, back + frame.total() % 2}, htotal / 2}}};
}

} // namespace

double VideoTiming::frameRate() const
{
    return static_cast<double>(pixelClockHz) / static_cast<double>(framePixels());
}

Nanoseconds VideoTiming::duration(uint64_t pixels) const
{
    return Nanoseconds(scale(pixels, std::nano::den, pixelClockHz));
}

void checkTiming(const VideoTiming& timing)
{
    checkSideLimits(timing.width, timing.height);
    if (timing.height % timing.fields() != 0)
        throw Error(ErrorKind::Format, "An interlaced timing needs an even height, not {}.",
                    timing.height);
    if (timing.pixelClockHz > kPixelClockLimitHz)
        throw Error(ErrorKind::Format, "The pixel clock is past the limit of {} MHz.",
                    kPixelClockLimitHz / 1'000'000);
    checkBlanking(timing.horizontal, "horizontal");
    for (unsigned field = 0; field < timing.fields(); ++field)
        checkField(timing, timing.vertical[field]);
}

VideoTiming inClocks(const VideoTiming& timing, unsigned pixelsPerClock)
{
    const Blanking& blanking = timing.horizontal;
    for (const unsigned pixels : {timing.width, blanking.front, blanking.sync, blanking.back}) {
        if (pixels % pixelsPerClock != 0)
            throw Error(ErrorKind::Format,
                        "Clocked video at {} pixels per clock cannot carry {}: the width ({}), "
                        "front porch ({}), sync ({}) and back porch ({}) must all be whole clocks.",
                        pixelsPerClock, toString(timing), timing.width, blanking.front,
                        blanking.sync, blanking.back);
    }
    return convertHorizontal(timing, [&](auto value) { return value / pixelsPerClock; });
}

VideoTiming inPixels(const VideoTiming& timing, unsigned pixelsPerClock)
{
    return convertHorizontal(timing, [&](auto value) { return value * pixelsPerClock; });
}

VideoTiming parseModeline(std::string_view text)
{
    constexpr size_t kNumbers = 9;
    auto words = wordsOf(text);
    const bool hasKeyword = !words.empty() && equalsIgnoringCase(words[0], "modeline");
    if (hasKeyword)
        words.erase(words.begin());
    // A shell or gst-launch may have eaten the quotes around the name.
    if (!words.empty() && words[0].find_first_not_of("0123456789.") != std::string_view::npos &&
        (hasKeyword || words[0].front() == '"'))
        words.erase(words.begin());
    if (words.size() < kNumbers)
        throw Error(ErrorKind::Settings,
                    "{} is too short for a modeline, which has a clock in MHz, four horizontal "
                    "and four vertical numbers.",
                    quote(text));

    VideoTiming timing{.pixelClockHz = parseMegahertz(words[0])};
    const Axis horizontal = parseAxis(&words[1], "horizontal");
    const Axis vertical = parseAxis(&words[5], "vertical");
    for (size_t i = kNumbers; i < words.size(); ++i)
        applyFlag(timing, words[i]);
    timing.width = horizontal.active;
    timing.horizontal = horizontal.blanking;
    timing.height = vertical.active;
    timing.vertical[0].lines = vertical.blanking;
    if (timing.interlaced)
        timing.vertical = splitIntoFields(vertical.blanking, timing.htotal());
    checkTiming(timing);
    return timing;
}

std::string toString(const VideoTiming& timing)
{
    return fmt::format("{}x{}{} in a raster of {}x{}", timing.width, timing.height,
                       timing.interlaced ? "i" : "", timing.htotal(), timing.vtotal());
}

} // namespace axv
