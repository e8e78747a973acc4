#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "fpga/base/aligned_bytes.h"
#include "fpga/base/arithmetic.h"
#include "fpga/video/row_plan.h"

namespace axv {

/// Fetches what a plan's sources name into the cache, in equal shares.
class Lookahead {
public:
    Lookahead(std::span<const RowPlan::Source> sources, const ConstBand& from, size_t shares)
        : count_(sources.size())
    {
        for (size_t i = 0; i < count_; ++i) {
            const uintptr_t begin =
                reinterpret_cast<uintptr_t>(from[sources[i].row]) + sources[i].aheadBegin;
            cursors_[i] = {begin, begin, ceilDiv(sources[i].aheadBytes, shares)};
        }
    }

    void fetchShare()
    {
        for (Cursor& cursor : std::span(cursors_).first(count_)) {
            for (cursor.due += cursor.share; cursor.next < cursor.due;
                 cursor.next += kCacheLineBytes)
                __builtin_prefetch(reinterpret_cast<const void*>(cursor.next)); // NOLINT(*-to-ptr)
        }
    }

private:
    /// Addresses and no pointers, since they may lie past the picture.
    struct Cursor {
        uintptr_t next;
        uintptr_t due;
        size_t share;
    };

    std::array<Cursor, kMaxBandRows> cursors_;
    size_t count_;
};

} // namespace axv
