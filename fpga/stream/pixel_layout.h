#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/base/named.h"
#include "fpga/stream/component_order.h"

namespace axv {

enum class BeatOrder : uint8_t { Auto, LowFirst, HighFirst };

inline constexpr std::array<Named<BeatOrder>, 3> kBeatOrderNames{{
    {BeatOrder::Auto, "auto", "As the stream describes itself, else low-first"},
    {BeatOrder::LowFirst, "low-first", "The lowest bits travel first"},
    {BeatOrder::HighFirst, "high-first", "The highest bits travel first, as from many cameras"},
}};

/// A pixel whose slots each have a width of their own.
struct PixelLayout {
    /// With alternating chroma it is 4:2:2, which serves 4:2:0 too.
    ColorFamily family = ColorFamily::Mono;
    ComponentOrder order;
    std::vector<unsigned> widths; // Of each slot in `order`.

    unsigned bits() const;
    /// The bits of the widest colour component.
    unsigned depth() const;
    bool suits(ColorFamily video) const;

    bool operator==(const PixelLayout&) const = default;
};

/// Parses `pixel-layout`, such as "x8r8g8b8", which lists the slots from the highest down.
PixelLayout parsePixelLayout(std::string_view text);
std::string toString(const PixelLayout& layout);

} // namespace axv
