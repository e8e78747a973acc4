#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fpga/base/aligned_bytes.h"
#include "fpga/video/kernels/tile.h"

namespace axv {

/// A vector is made of blocks, and a byte shuffle reaches across one block.
struct VectorShape {
    size_t blockBytes;
    size_t blocks;

    size_t bytes() const { return blockBytes * blocks; }
};

/// The usual block, whatever the width of the vector. AVX-512 VBMI has one of 64 bytes.
inline constexpr size_t kBlockBytes = 16;
/// Twelve tight 10-bit samples, or five RGB pixels: every block of such a row is then alike.
inline constexpr size_t kShortBlockBytes = 15;

/// A tile as SIMD steps, each of which stores one vector: a constant, ORed with some terms.
///
/// A term loads every block of the vector from an offset of its own in one source row, and
/// shuffles its bytes. Unless whole bytes are all that move, it then rotates each 16-bit lane to
/// the left by 0 to 7 bits and masks it. Between them the two can put any bit anywhere.
struct ShuffleTable {
    Tile tile;
    std::vector<RowPlan::Source> lookaheads; // Those that have bytes to fetch ahead.
    std::vector<Tile::Source> terms;         // What each reads; the same in every step.
    size_t steps = 0;
    bool rotates = false;
    bool shortBlocks = false; // Each block is stored by itself, kShortBlockBytes after the last.

    /// For each step, term and block.
    std::vector<uint32_t> offsets;
    /// For each step: the constant, then for each term its byte indices and, if the table
    /// rotates, its rotations (as powers of two, unless the block is a wide one) and its masks.
    AlignedBytes vectors;
};

/// The tables that fill a row when run in order. None if the row is too short.
std::vector<ShuffleTable> compileShuffleTables(const RowPlan& plan, VectorShape shape);

} // namespace axv
