#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fpga/base/named.h"
#include "fpga/video/layout.h"

namespace axv {

// The numbers are GStreamer's, so that caps and stream files spell a colorimetry alike.
enum class ColorRange : uint8_t { Unknown, Full, Limited };
enum class ColorMatrix : uint8_t { Unknown, Rgb, Fcc, Bt709, Bt601, Smpte240M, Bt2020 };

struct Colorimetry {
    ColorRange range = ColorRange::Unknown;
    ColorMatrix matrix = ColorMatrix::Unknown;
    uint8_t transfer = 0; // Carried along, never interpreted; so are the primaries.
    uint8_t primaries = 0;

    bool operator==(const Colorimetry&) const = default;
};

inline constexpr Colorimetry kSrgb{ColorRange::Full, ColorMatrix::Rgb, 7, 1};
inline constexpr Colorimetry kBt601{ColorRange::Limited, ColorMatrix::Bt601, 16, 4};
inline constexpr Colorimetry kBt709{ColorRange::Limited, ColorMatrix::Bt709, 5, 1};

/// What video means when it does not say: sRGB, full-range grey, BT.601 up to 576 lines and
/// BT.709 above.
Colorimetry defaultColorimetry(ColorFamily family, unsigned height);

/// "bt709" where there is such a name, else "range:matrix:transfer:primaries".
std::string toString(const Colorimetry& colorimetry);
std::optional<Colorimetry> parseColorimetry(std::string_view text);

/// Where subsampled chroma lies among the luma samples.
enum class ChromaSite : uint8_t { Unknown, Centre, Left, Top, TopLeft, AlternateLines };

inline constexpr std::array<Named<ChromaSite>, 6> kChromaSiteNames{{
    {ChromaSite::Unknown, "unknown"},
    {ChromaSite::Centre, "jpeg"},
    {ChromaSite::Left, "mpeg2"},
    {ChromaSite::Top, "v-cosited"},
    {ChromaSite::TopLeft, "cosited"},
    {ChromaSite::AlternateLines, "dv"},
}};

/// What GStreamer takes subsampled video of that height to have when it does not say.
constexpr ChromaSite defaultChromaSite(unsigned height)
{
    return height > 576 ? ChromaSite::Left : ChromaSite::Centre;
}

} // namespace axv
