#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "fpga/pattern/background.h"
#include "fpga/video/row_packer.h"

namespace axv {

/// The lines of the frame that make up a band. They are two apart in a field.
using BandLines = std::array<unsigned, 2>;

/// A Background's lines, packed as one row of a layout and kept for the next line with that key.
class BackgroundRows {
public:
    BackgroundRows(const Palette& palette, const RowLayout& row, unsigned width, unsigned height);

    /// Forgets every row, and makes room for those of `background`.
    void reset(const Background& background);
    /// Valid until the next call.
    const uint8_t* row(const Background& background, const BandLines& lines);
    /// Copies a row(). Of one that repeats it reads only the start, so the rows stay in the cache.
    void copy(const uint8_t* row, uint8_t* target, Stores stores) const;
    size_t rowBytes() const { return packer_.plan().rowBytes; }

private:
    Layout planar_;
    FrameBuffer planes_;
    RowPacker packer_;
    unsigned line_;
    unsigned height_;
    unsigned groupPixels_;
    size_t groupBytes_;
    size_t wholeGroupBytes_; // Of a row, without a last group that is partly filled.
    size_t periodBytes_ = 0; // Whole cache lines after which every row repeats, or 0.
    std::array<bool, 2> readsLine_{};

    size_t stride_;
    AlignedBytes rows_;
    std::vector<uint64_t> tags_; // The keys that each of `rows_` was drawn from.
};

} // namespace axv
