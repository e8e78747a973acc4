#include "fpga/stream/pixel_layout.h"

#include <algorithm>
#include <numeric>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr unsigned kMostLayoutBits = 256;

[[noreturn]] void refuseLayout(std::string_view text)
{
    throw Error(ErrorKind::Settings,
                "pixel-layout {} is not a pixel. It lists each component and its bits from the "
                "highest down, as r5g6b5, x8r8g8b8, y12, v8u8y8 or u8y8 do. 'a' is alpha and 'x' "
                "is unused. A component has 1 to {} bits, and a pixel at most {}.",
                quote(text), limits::kComponentBits, kMostLayoutBits);
}

} // namespace

unsigned PixelLayout::bits() const
{
    return std::accumulate(widths.begin(), widths.end(), 0U);
}

unsigned PixelLayout::depth() const
{
    unsigned most = 0;
    for (size_t slot = 0; slot < order.size(); ++slot) {
        if (order[slot] != Slot::Unused && order[slot] != Slot::Alpha)
            most = std::max(most, widths[slot]);
    }
    return most;
}

bool PixelLayout::suits(ColorFamily video) const
{
    return video == family || (halvesChromaWidth(video) && halvesChromaWidth(family));
}

PixelLayout parsePixelLayout(std::string_view text)
{
    const std::string lower = lowercase(trimmed(text));
    PixelLayout layout;
    std::string letters;
    for (std::string_view rest = lower; !rest.empty();) {
        const size_t end = std::min(rest.find_first_not_of("0123456789", 1), rest.size());
        const uint64_t width = parseUnsigned(rest.substr(1, end - 1)).value_or(0);
        if (width == 0 || width > (rest[0] == 'x' ? kMostLayoutBits : limits::kComponentBits))
            refuseLayout(text);
        letters.insert(letters.begin(), rest[0]);
        layout.widths.insert(layout.widths.begin(), static_cast<unsigned>(width));
        if (layout.bits() > kMostLayoutBits)
            refuseLayout(text);
        rest.remove_prefix(end);
    }

    std::string used = letters;
    std::erase(used, 'x');
    layout.family = familyOfOrder(used).value_or(ColorFamily::Mono);
    try {
        layout.order = parseComponentOrder(used, layout.family);
    } catch (const Error&) {
        refuseLayout(text);
    }
    if (layout.order.size() != used.size())
        refuseLayout(text);
    for (size_t slot = 0; slot < letters.size(); ++slot) {
        if (letters[slot] == 'x')
            layout.order.insert(layout.order.begin() + static_cast<ptrdiff_t>(slot), Slot::Unused);
    }
    return layout;
}

std::string toString(const PixelLayout& layout)
{
    const std::string letters = toString(layout.order);
    std::string text;
    for (size_t slot = letters.size(); slot-- > 0;)
        text += letters[slot] + std::to_string(layout.widths[slot]);
    return text;
}

} // namespace axv
