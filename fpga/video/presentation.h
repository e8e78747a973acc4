#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "fpga/base/named.h"

namespace axv {

/// How to turn a picture so that it is upright: a horizontal flip, and a clockwise rotation.
enum class Orientation : uint8_t {
    Rotate0,
    Rotate90,
    Rotate180,
    Rotate270,
    FlipRotate0,
    FlipRotate90,
    FlipRotate180,
    FlipRotate270,
};

/// As in GStreamer's image-orientation tag.
inline constexpr std::array<Named<Orientation>, 8> kOrientationNames{{
    {Orientation::Rotate0, "rotate-0"},
    {Orientation::Rotate90, "rotate-90"},
    {Orientation::Rotate180, "rotate-180"},
    {Orientation::Rotate270, "rotate-270"},
    {Orientation::FlipRotate0, "flip-rotate-0"},
    {Orientation::FlipRotate90, "flip-rotate-90"},
    {Orientation::FlipRotate180, "flip-rotate-180"},
    {Orientation::FlipRotate270, "flip-rotate-270"},
}};

/// SMPTE ST 2086: x and y of red, green, blue and white, and the most and least luminance.
using MasteringDisplay = std::array<uint32_t, 10>;
/// CTA-861.3: MaxCLL and MaxFALL.
using ContentLight = std::array<uint32_t, 2>;

/// How video is meant to be shown. It is carried along, and changes no sample.
struct Presentation {
    std::optional<MasteringDisplay> masteringDisplay;
    std::optional<ContentLight> contentLight;
    std::optional<Orientation> orientation;

    bool operator==(const Presentation&) const = default;
};

/// Numbers with colons between them, as caps spell HDR metadata.
std::string joinWithColons(std::span<const uint32_t> numbers);
std::optional<MasteringDisplay> parseMasteringDisplay(std::string_view text);
std::optional<ContentLight> parseContentLight(std::string_view text);

} // namespace axv
