#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fpga/base/aligned_bytes.h"
#include "fpga/video/kernels/shuffle_step.h"
#include "fpga/video/kernels/tile.h"

namespace axv {

/// Twelve tight 10-bit samples, or five RGB pixels: every block of such a row is then alike.
inline constexpr size_t kShortBlockBytes = 15;

/// The ShuffleSteps of a tile, laid out for a kernel.
struct ShuffleTable {
    struct Gather {
        Tile::Source source;
        ShuffleStep::Offsets offsets;
    };

    struct Step {
        size_t form;   // An index into the shape's ShuffleForms.
        size_t offset; // In the tile.
        std::vector<Gather> gathers;
        /// The constant, the indices of each gather, and then each layer's factors (as counts of
        /// bits, if the shape rotates) and masks.
        AlignedBytes vectors;
    };

    Tile tile;
    std::vector<RowPlan::Source> lookaheads; // Those that have bytes to fetch ahead.
    std::vector<Step> steps;
    /// Each block is stored by itself, kShortBlockBytes after the last. There is then one step.
    bool shortBlocks = false;
};

/// The tables that fill a row when run in order. None if the row is too short or too intricate.
std::vector<ShuffleTable> compileShuffleTables(const RowPlan& plan, VectorShape shape);

} // namespace axv
