#pragma once

#include <cstdint>
#include <optional>

#include "fpga/stream/description.h"
#include "fpga/stream/intel/metapacket.h"

namespace axv::intel {

/// Table 7. Codes 7 to 63 are reserved.
enum class ColorSpace : uint8_t { Rgb, YCbCr, YCbCrSd, YCbCrHd, Mono, Raw, Rgb565, FirstUser = 64 };

/// Table 5.
enum class Subsampling : uint8_t { Yuv420, Unused, Yuv422, Full };

/// The image information packet has the field count modulo this.
inline constexpr unsigned kShortCounts = 128;

/// What an image information packet says of the picture, which seldom changes between fields.
struct Picture {
    unsigned width = 1; // In pixels of the bus, which for 4:2:0 are triples.
    unsigned lines = 1;
    unsigned depth = 8;
    Subsampling subsampling = Subsampling::Full;
    unsigned cositing = 0;
    ColorSpace colorSpace = ColorSpace::Rgb;
    bool interlaced = false;

    /// Of a stream whose description has a memory format and a size.
    static Picture of(const StreamDescription& stream);

    /// Empty for a reserved code. A user's colour space is RGB unless it is subsampled.
    std::optional<ColorFamily> family() const;
    /// As caps have them.
    unsigned frameWidth() const { return width * (family() == ColorFamily::Yuv420 ? 2 : 1); }
    unsigned frameHeight() const { return lines * (interlaced ? 2 : 1); }
    std::optional<Colorimetry> colorimetry() const;
    ChromaSite chromaSite() const;

    bool operator==(const Picture&) const = default;
};

ColorSpace colorSpaceOf(const PixelFormat& pixels, const Colorimetry& colorimetry);
unsigned cositingOf(ChromaSite site);

struct ImageInfo {
    Picture picture;
    /// For interlaced video. F0 is the top field.
    Field field = Field::Top;
    std::optional<Field> firstField; // Empty where pairing does not matter.
    unsigned count = 0;

    static ImageInfo from(const Metapacket& packet);
    Metapacket packet() const;
};

} // namespace axv::intel
