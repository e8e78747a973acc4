#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fpga/video/layout.h"

namespace axv {

/// What the bits of a row of `width` pixels are for. Those in neither mask are unused.
struct RowMask {
    RowMask(const RowLayout& row, unsigned width);

    /// Whether every bit belongs to a colour or to alpha.
    bool isFull() const;

    std::vector<uint8_t> samples; // Colours and alpha.
    std::vector<uint8_t> filler;
    /// Over so many bytes from the start, both masks repeat every four.
    size_t regularBytes = 0;
};

/// A mask for each plane.
std::vector<RowMask> rowMasks(const Layout& layout, unsigned width);

} // namespace axv
