#include "fpga/backend/rtl/pixel_ports.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "fpga/backend/rtl/port_names.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/limits.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// The first name of each letter is its role in `signals`. c is Cb and Cr in turn.
constexpr auto kColourWords = std::to_array<Named<char>>({
    {'r', "red"},  {'r', "r"},      {'g', "green"}, {'g', "g"},   {'g', "grn"},
    {'b', "blue"}, {'b', "b"},      {'b', "blu"},   {'b', "bin"}, {'y', "y"},
    {'y', "luma"}, {'u', "cb"},     {'u', "u"},     {'v', "cr"},  {'v', "v"},
    {'c', "cbcr"}, {'c', "chroma"}, {'c', "c"},     {'c', "uv"},  {'x', "x"},
});

/// Ports whose names differ only in their colour, by that.
using ColourFamily = std::map<char, size_t>;

std::map<Words, ColourFamily> colourFamiliesOf(const std::vector<Wire>& ports,
                                               const std::vector<size_t>& searched)
{
    std::map<Words, ColourFamily> families;
    for (const size_t port : searched) {
        const Words words = portWordsOf(ports[port].name);
        for (size_t index = 0; index < words.size(); ++index) {
            const auto letter = valueIn(kColourWords, words[index]);
            if (!letter)
                continue;
            Words rest = words;
            rest[index] = words[index] == "bin" ? "in" : "";
            std::erase(rest, "");
            families[rest].try_emplace(*letter, port);
        }
    }
    return families;
}

} // namespace

unsigned PixelPorts::bits() const
{
    unsigned sum = 0;
    for (const WireSlice& part : parts)
        sum += part.bits;
    return sum;
}

std::vector<PixelPorts> findPixelPorts(const std::vector<Wire>& ports,
                                       const std::vector<size_t>& searched)
{
    std::vector<PixelPorts> found;
    std::set<size_t> used;
    for (const auto& [rest, family] : colourFamiliesOf(ports, searched)) {
        // With an x, y is a place.
        for (const std::string letters : {"xy", "rgb", "yuv", "cy"}) {
            PixelPorts colours{.letters = letters};
            for (const char letter : letters) {
                if (const auto port = family.find(letter); port != family.end())
                    colours.parts.push_back({port->second, 0, ports[port->second].width});
            }
            if (colours.parts.size() < letters.size())
                continue;
            for (const WireSlice& part : colours.parts)
                used.insert(part.wire);
            if (letters != "xy" && !namesSetting(rest) &&
                !asVideoSignal(ports[colours.parts[0].wire]))
                found.push_back(std::move(colours));
        }
    }
    for (const size_t port : searched) {
        const Words words = portWordsOf(ports[port].name);
        if (used.contains(port) || namesSetting(words) || asVideoSignal(ports[port]))
            continue;
        const bool isFlag = ports[port].width == 1 &&
                            hasAnyWord(words, {"done", "busy", "start", "end", "req", "request",
                                               "irq", "intr", "eof", "full", "empty", "ap"});
        if (!isFlag && (namesPixels(words) || ports[port].width > 1 ||
                        ports[port].direction == Wire::Direction::Output))
            found.push_back({{{port, 0, ports[port].width}}, "", namesPixels(words)});
    }
    return found;
}

std::string layoutOf(const PixelPorts& pixels, const std::vector<Wire>& ports)
{
    std::string layout;
    for (size_t index = 0; index < pixels.letters.size(); ++index) {
        const WireSlice& part = pixels.parts[index];
        if (part.bits > limits::kComponentBits)
            throw Error(ErrorKind::Format,
                        "{} has {} bits, which is past the limit of {} for one colour.",
                        quote(ports[part.wire].name), part.bits, limits::kComponentBits);
        layout += fmt::format("{}{}", pixels.letters[index] == 'c' ? 'u' : pixels.letters[index],
                              part.bits);
    }
    if (!layout.empty())
        return layout;

    const Wire& bus = ports[pixels.parts.front().wire];
    const Words words = portWordsOf(bus.name);
    const unsigned bits = pixels.bits();
    const bool hasThirds = bits % 3 == 0 && bits / 3 <= limits::kComponentBits;
    if (bits == 1)
        return "y1";
    if (hasAnyWord(words, {"yuv", "ycbcr"}) && !hasAnyWord(words, {"2", "to", "422"}))
        return hasThirds && bits >= 24 ? fmt::format("v{0}u{0}y{0}", bits / 3) : "";
    if (hasAnyWord(words, {"bgr"}) && hasThirds)
        return fmt::format("b{0}g{0}r{0}", bits / 3);
    if (hasAnyWord(words, {"color", "colour", "vga", "lcd", "tft"}))
        return rgbLayoutOf(bits);
    return layoutByName({.name = join(words, "_")}, bits);
}

std::string asChoice(const PixelPorts& pixels, const std::vector<Wire>& ports)
{
    std::vector<std::string> items;
    for (size_t index = 0; index < pixels.parts.size(); ++index)
        items.push_back(fmt::format(
            "{}={}", pixels.letters.empty() ? "data" : nameIn(kColourWords, pixels.letters[index]),
            toString(pixels.parts[index], ports)));
    return printable(join(items, ","));
}

} // namespace axv
