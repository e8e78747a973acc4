#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fpga/video/frame.h"
#include "fpga/video/layout.h"

namespace axv {

/// How to fill one row from the rows of another layout: a list of bit fields to copy, which
/// repeats every `periodPixels`. It knows nothing of formats, so one packer serves them all.
struct RowPlan {
    struct Source {
        unsigned row; // In the source's band.
        size_t periodBytes;
        size_t rowBytes; // Nothing past these may be read.
        /// What a kernel may fetch into the cache as it goes, in bytes from the start of the row.
        size_t aheadBegin = 0;
        size_t aheadBytes = 0;
    };

    /// Bit offsets count from the start of the period.
    struct Move {
        static constexpr uint8_t kOnes = 0xff;

        uint32_t from;
        uint32_t to;
        uint16_t pixel; // In the period. At the end of the row, moves past the width are left out.
        uint8_t source; // An index into `sources`, or kOnes to set every bit.
        uint8_t bits;
    };

    unsigned width = 0;
    unsigned periodPixels = 1;
    size_t periodBytes = 0;
    size_t rowBytes = 0; // All of these are written; bits that no move names are zero.
    std::vector<Source> sources;
    std::vector<Move> moves; // In order of `to`.

    /// True if the row is its one source's, bit for bit.
    bool isCopy() const;
};

/// Matches the samples of `target` with those of `from`. Where widths differ the top bits travel,
/// and the rest are zero.
RowPlan planRow(const Layout& from, const RowLayout& target, unsigned width);

/// The reference packer: slow, plain, and what every kernel must equal.
void packReference(const RowPlan& plan, const ConstBand& from, uint8_t* target);

} // namespace axv
