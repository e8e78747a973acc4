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

    /// Forgets every row, and makes room for those of a background with `keyCount` keys.
    void reset(unsigned keyCount);
    /// Valid until the next call.
    const uint8_t* row(const Background& background, const BandLines& lines);
    size_t rowBytes() const { return packer_.plan().rowBytes; }

private:
    Layout planar_;
    FrameBuffer planes_;
    RowPacker packer_;
    unsigned line_;
    unsigned height_;
    std::array<bool, 2> readsLine_{};

    size_t stride_;
    AlignedBytes rows_;
    std::vector<uint64_t> tags_; // The keys that each of `rows_` was drawn from.
};

} // namespace axv
