#include "fpga/stream/component_order.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr std::string_view kLetters = "rgbyuvuvax"; // In the order of Slot.
constexpr size_t kMostSlots = 4;

/// The letters that must each appear once, sorted, with either chroma letter as 'u' if halved.
std::string_view requiredLetters(ColorFamily family)
{
    if (family == ColorFamily::Rgb)
        return "bgr";
    if (family == ColorFamily::Mono)
        return "y";
    return halvesChromaWidth(family) ? "uy" : "uvy";
}

std::string canonical(std::string_view text, ColorFamily family)
{
    std::string letters = lowercase(trimmed(text));
    std::replace(letters.begin(), letters.end(), 'd', 'a');
    if (!halvesChromaWidth(family))
        return letters;
    std::replace(letters.begin(), letters.end(), 'c', 'u');
    const bool namesAPair =
        letters == "yuyv" || letters == "yvyu" || letters == "uyvy" || letters == "vyuy";
    return namesAPair ? letters.substr(0, 2) : letters;
}

} // namespace

ComponentOrder parseComponentOrder(std::string_view text, ColorFamily family)
{
    const bool halved = halvesChromaWidth(family);
    const std::string letters = canonical(text, family);

    std::string colours = letters;
    std::erase(colours, 'x');
    const size_t alphas = std::erase(colours, 'a');
    if (halved)
        std::replace(colours.begin(), colours.end(), 'v', 'u');
    std::sort(colours.begin(), colours.end());
    if (colours != requiredLetters(family) || alphas > 1 || letters.size() > kMostSlots)
        throw Error(ErrorKind::Settings,
                    "component-order {} does not fit {} video. It lists the letters of '{}' once "
                    "each, lowest first, and may add 'a' for alpha or 'x' for an unused place, up "
                    "to four in all.",
                    quote(text), toString(family), requiredLetters(family));

    ComponentOrder order;
    for (const char letter : letters)
        order.push_back(static_cast<Slot>(halved ? kLetters.rfind(letter) : kLetters.find(letter)));
    return order;
}

ComponentOrder parseTripleOrder(std::string_view text)
{
    std::string letters = lowercase(trimmed(text));
    const size_t odd = letters.rfind('y');
    if (std::count(letters.begin(), letters.end(), 'y') != 2 || letters.size() > kMostSlots ||
        letters.size() - std::count(letters.begin(), letters.end(), 'x') != 3 ||
        letters.find_first_of("uvc") == std::string::npos)
        throw Error(ErrorKind::Settings,
                    "component-order {} does not fit Intel's YUV 4:2:0. It lists two luma samples "
                    "and one of chroma, lowest first, as 'yuy' does, and may add one 'x' for an "
                    "unused place.",
                    quote(text));

    ComponentOrder order = parseComponentOrder(letters.erase(odd, 1), ColorFamily::Yuv420);
    order.insert(order.begin() + static_cast<ptrdiff_t>(odd), Slot::OddY);
    return order;
}

std::optional<ColorFamily> familyOfOrder(std::string_view order)
{
    const std::string letters = lowercase(order);
    const auto has = [&](char letter) { return letters.find(letter) != std::string::npos; };
    if (has('g'))
        return ColorFamily::Rgb;
    if (has('u') && has('v') && std::count(letters.begin(), letters.end(), 'y') == 1)
        return ColorFamily::Yuv444;
    if (has('u') || has('v') || has('c')) {
        const bool triple = letters.find('y') != letters.rfind('y') && !(has('u') && has('v'));
        return triple ? ColorFamily::Yuv420 : ColorFamily::Yuv422;
    }
    return has('y') ? std::optional(ColorFamily::Mono) : std::nullopt;
}

std::string toString(const ComponentOrder& order)
{
    std::string letters;
    for (const Slot slot : order)
        letters += slot == Slot::OddY ? 'y' : kLetters[static_cast<size_t>(slot)];
    return letters;
}

} // namespace axv
