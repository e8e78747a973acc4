#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fpga/video/row_plan.h"

namespace axv {

/// A stretch of the target row that a kernel describes with one table, and repeats.
struct Tile {
    struct Source {
        unsigned row;
        size_t bytes; // The tile may read this many from the start of the row. Also its stride.
    };

    size_t begin = 0; // In the target row.
    size_t bytes = 0;
    size_t repeats = 1;
    std::vector<Source> sources; // As in the plan.

    /// Where the store at `offset` really goes: the last is pulled back to end with the tile.
    size_t storeOffset(size_t offset, size_t storeBytes) const
    {
        return offset + storeBytes <= bytes ? offset : bytes - storeBytes;
    }
};

/// Covers a row with a tile of whole periods, repeated, and one for whatever is left, so that no
/// load or store of the given sizes need leave it. Empty if the row is too short for that.
std::vector<Tile> tileRow(const RowPlan& plan, size_t loadBytes, size_t storeBytes);

/// Bits that go from one source byte into one target byte.
struct BitRun {
    size_t from; // From the start of the source row.
    unsigned to; // From the first of the bytes that were asked for.
    unsigned bits;
    uint8_t source; // As in RowPlan::Move.
};

/// What fills `bytes` bytes of the target row from `begin`, in order of source and then `from`.
std::vector<BitRun> bitRuns(const RowPlan& plan, size_t begin, size_t bytes);

} // namespace axv
