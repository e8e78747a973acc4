#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace axv {

inline constexpr size_t kCacheLineBytes = 64;

template <typename T>
struct CacheAlignedAllocator {
    using value_type = T;

    CacheAlignedAllocator() = default;
    template <typename U>
    explicit CacheAlignedAllocator(const CacheAlignedAllocator<U>& /*other*/)
    {
    }

    T* allocate(size_t count)
    {
        return static_cast<T*>(::operator new(count * sizeof(T), kAlignment));
    }
    void deallocate(T* pointer, size_t /*count*/) { ::operator delete(pointer, kAlignment); }

    bool operator==(const CacheAlignedAllocator&) const = default;

private:
    static constexpr std::align_val_t kAlignment{kCacheLineBytes};
};

/// Bytes that start on a cache line, which is also the widest SIMD vector.
using AlignedBytes = std::vector<uint8_t, CacheAlignedAllocator<uint8_t>>;

} // namespace axv
