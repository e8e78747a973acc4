#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fpga/base/aligned_bytes.h"
#include "fpga/pattern/palette.h"

namespace axv {

/// A change to a pixel: each sample becomes (sample & keep) ^ flip.
struct Ink {
    Color keep{}; // As it stands, an ink replaces the pixel with `flip`.
    Color flip{};

    bool operator==(const Ink&) const = default;
};

/// The colour samples that one row of a layout holds of one line. Overlays work on these in place,
/// and so leave alpha, padding and other lines alone.
class Strip {
public:
    Strip(const RowLayout& row, unsigned line, unsigned width);

    /// Its line in the band.
    unsigned line() const { return line_; }
    unsigned width() const { return width_; }
    size_t rowBytes() const { return rowBytes_; }
    /// The row's layout, without the samples of others.
    const RowLayout& layout() const { return layout_; }

    /// Calls `visit(sample, x, bit offset in the row)` for the pixels from `begin` up to `end`.
    template <typename Visit>
    void forEachSample(unsigned begin, unsigned end, Visit visit) const
    {
        for (unsigned group = begin / layout_.groupPixels; group * layout_.groupPixels < end;
             ++group) {
            for (const Sample& sample : layout_.samples) {
                const unsigned x = group * layout_.groupPixels + sample.x;
                if (x >= begin && x < end)
                    visit(sample, x, size_t{group} * layout_.groupBytes * 8 + sample.offset);
            }
        }
    }

    /// For a few pixels; a Brush is quicker for many.
    void paint(uint8_t* row, unsigned begin, unsigned end, const Ink& ink) const;

private:
    RowLayout layout_;
    unsigned line_;
    unsigned width_;
    size_t rowBytes_;
};

/// An ink, laid out as the bytes of a strip.
class Brush {
public:
    explicit Brush(const Strip& strip);

    /// Does what Strip::paint() does. Takes longer when `ink` is not that of the last call.
    void paint(const Strip& strip, uint8_t* row, unsigned begin, unsigned end, const Ink& ink);

private:
    void load(const Strip& strip, const Ink& ink);

    Ink ink_;
    AlignedBytes keep_; // Whole groups, which repeat along the row.
    AlignedBytes flip_;
};

} // namespace axv
