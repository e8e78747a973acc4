#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "fpga/video/repacker.h"
#include "fpga/video/row_mask.h"
#include "fpga/video/video_format.h"

// The stamp is a stored format, described in docs/qa-formats.md: every line starts with the same 40
// black or white cells. Vertical stripes of luma are what JPEG and subsampling harm least.

namespace axv {

inline constexpr unsigned kStampCells = 40;
inline constexpr unsigned kWidestStampCell = 3;
inline constexpr unsigned kLeastStampedWidth = 64;
/// Stamps count frames modulo this.
inline constexpr uint32_t kStampNumbers = uint32_t{1} << 20;

enum class StampStyle : uint8_t {
    Plain,
    /// With faint colour that differs from pixel to pixel and from line to line, so that it shows
    /// what a design does to the columns that it covers. It reads like the plain one.
    Textured,
};
/// The last cells stay plain, so that a chroma filter carries no texture into the picture.
inline constexpr unsigned kTexturedCells = kStampCells - 2;

/// The cells for a frame, the leftmost in bit 39: 1 0, the number, its CRC-16, 1 0.
uint64_t stampWord(uint64_t frame);
/// Empty unless `word` is exactly some frame's.
std::optional<uint32_t> stampNumber(uint64_t word);

/// The pixels that a stamp takes in a picture of that width.
constexpr unsigned stampWidth(unsigned pictureWidth)
{
    return std::min(pictureWidth / kStampCells, kWidestStampCell) * kStampCells;
}

/// Asks for the start of rows further down. Rows lie too far apart for a processor to guess the
/// next, and each is on a page of its own, so waiting for them would be most of what stamps cost.
inline void prefetchRowStart(const uint8_t* row, ptrdiff_t stride, size_t bytes)
{
    constexpr ptrdiff_t kRowsToData = 16;
    constexpr ptrdiff_t kRowsToPage = 128;
    // As integers, since they may lie past the picture, where a prefetch does no harm.
    // NOLINTBEGIN(performance-no-int-to-ptr)
    const uintptr_t start = reinterpret_cast<uintptr_t>(row) + kRowsToData * stride;
    for (uintptr_t line = start & ~(kCacheLineBytes - 1); line < start + bytes;
         line += kCacheLineBytes)
        __builtin_prefetch(reinterpret_cast<const void*>(line));
    const uintptr_t page = reinterpret_cast<uintptr_t>(row) + kRowsToPage * stride;
    __builtin_prefetch(reinterpret_cast<const void*>(page), 0, 2);
    // NOLINTEND(performance-no-int-to-ptr)
}

/// Draws stamps, and touches no other pixel.
class StampWriter {
public:
    /// Throws if the picture is too narrow.
    explicit StampWriter(const VideoFormat& format, StampStyle style = StampStyle::Plain);

    void draw(uint64_t frame, const FrameView& picture);

private:
    void drawBand(uint64_t word);
    void addTexture();

    StampStyle style_;
    unsigned width_;
    uint16_t black_;
    uint16_t white_;
    FrameBuffer samples_; // One band, or the lines after which a texture repeats, in 16-bit planes.
    FrameBuffer band_;    // The same in the picture's layout.
    Repacker repacker_;
    std::vector<RowMask> masks_;
    std::vector<size_t> wholeBytes_; // Of each plane: those that the stamp shares with no pixel.
};

} // namespace axv
