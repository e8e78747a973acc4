#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace axv {

/// Video converts losslessly within a family and not at all between families.
enum class ColorFamily : uint8_t { Rgb, Yuv444, Yuv422, Yuv420, Mono };

std::string_view toString(ColorFamily family);

constexpr bool halvesChromaWidth(ColorFamily family)
{
    return family == ColorFamily::Yuv422 || family == ColorFamily::Yuv420;
}

constexpr bool isYuv(ColorFamily family)
{
    return family == ColorFamily::Yuv444 || halvesChromaWidth(family);
}

enum class Component : uint8_t {
    R = 0,
    G = 1,
    B = 2,
    Y = 0, // Also the only component of grey and Bayer video.
    Cb = 1,
    Cr = 2,
    Alpha = 3,  // Or depth. Opaque where the source has none.
    Filler = 4, // The x of RGBx: written as ones, never read.
};

/// Where one sample lies in a group. Bits count from the lowest of the group's first byte.
struct Sample {
    Component component;
    uint16_t x; // The leftmost pixel of the group that it colours.
    uint8_t y;  // The first line of the band that it colours.
    uint8_t bits;
    uint32_t offset;

    bool operator==(const Sample&) const = default;
};

/// One row of bytes: a group of samples, repeated. Bits that belong to no sample are zero.
struct RowLayout {
    unsigned groupPixels = 1;
    unsigned groupBytes = 1;
    unsigned wordBytes = 1; // A row that ends inside a group ends on a whole word.
    std::vector<Sample> samples;

    unsigned plane = 0;
    unsigned line = 0;        // Its line in the band.
    unsigned rowsPerBand = 1; // How many rows its plane has in each band.

    size_t rowBytes(unsigned width) const;
    bool operator==(const RowLayout&) const = default;
};

inline constexpr size_t kMaxPlanes = 4;
inline constexpr size_t kMaxBandRows = 6; // A420: two of luma, Cb, Cr and two of alpha.

/// Where every bit of a picture lies, in memory or on a bus alike.
///
/// A picture is a stack of bands. A band is one line, or two for 4:2:0, and takes one row or more
/// in each plane.
struct Layout {
    ColorFamily family = ColorFamily::Mono;
    std::vector<RowLayout> rows;
    /// Samples of under 8 bits repeat their bits to fill wider ones, so that all ones stay white.
    bool repeatsBits = false;

    unsigned bandLines() const { return family == ColorFamily::Yuv420 ? 2 : 1; }
    unsigned planeCount() const;
    size_t rowBytes(unsigned plane, unsigned width) const;
    unsigned rowCount(unsigned plane, unsigned height) const;
    /// The size of a picture without padding.
    uint64_t frameBytes(unsigned width, unsigned height) const;

    /// The bits of a component; 0 if there is none.
    unsigned bits(Component component) const;
    /// The bits of the widest colour component.
    unsigned depth() const;

    bool operator==(const Layout&) const = default;
};

/// A plane for each component: bytes up to a depth of 8, else the low bits of 16-bit words.
Layout planarLayout(ColorFamily family, unsigned depth, bool alpha = false);

/// Appends a plane. For 4:2:0, one with luma or alpha gets a row for each line of the band.
void addPlane(Layout& layout, RowLayout row);

} // namespace axv
