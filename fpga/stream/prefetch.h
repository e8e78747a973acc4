#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "fpga/base/aligned_bytes.h"

namespace axv {

/// Starts to fetch the line that comes next, so that reading it from memory overlaps the work on
/// this one. It is `offset` bytes from `base`, which may be past the end of that buffer: a prefetch
/// does no harm there.
inline void prefetchLine(const uint8_t* base, size_t offset, size_t bytes)
{
    constexpr size_t kMostBytes = 6144; // More only waits for the first to arrive.
    const auto first = reinterpret_cast<uintptr_t>(base) + offset;
    for (size_t i = 0; i < std::min(bytes, kMostBytes); i += kCacheLineBytes)
        // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not pass its buffer's end.
        __builtin_prefetch(reinterpret_cast<const void*>(first + i), 0, 2);
}

} // namespace axv
