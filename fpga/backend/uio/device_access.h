#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

// The CPU's access to what UIO maps. Arm calls that Device memory, and faults on any access to it
// that is not aligned, as those of memcpy() and of the packing kernels may be.

namespace axv {

/// Orders accesses to memory and to registers as a core sees them. A fence between threads is too
/// weak for that on Arm.
inline void deviceBarrier()
{
#if defined(__ARM_ARCH) && __ARM_ARCH >= 7
    asm volatile("dsb sy" ::: "memory");
#else
    std::atomic_thread_fence(std::memory_order_seq_cst);
#endif
}

/// Whether flushCache() works. 32-bit Arm leaves that to the kernel, and x86 is coherent.
#if defined(__aarch64__) || defined(__x86_64__)
inline constexpr bool kCanFlushCache = true;
#else
inline constexpr bool kCanFlushCache = false;
#endif

/// Writes whole pages back from the CPU's caches, and drops them there.
inline void flushCache([[maybe_unused]] std::span<const uint8_t> pages)
{
    deviceBarrier();
#ifdef __aarch64__
    uint64_t cacheType = 0;
    asm volatile("mrs %0, ctr_el0" : "=r"(cacheType));
    const size_t lineBytes = size_t{4} << (cacheType >> 16 & 0xf);
    for (size_t i = 0; i < pages.size(); i += lineBytes)
        asm volatile("dc civac, %0" : : "r"(&pages[i]) : "memory");
    deviceBarrier();
#endif
}

/// Each access to uncached memory is a bus transaction, so a wide one is that much faster.
inline constexpr size_t kDeviceBlockBytes = 16;

/// Both addresses and `bytes` are multiples of kDeviceBlockBytes.
inline void copyAligned(const uint8_t* from, uint8_t* to, size_t bytes)
{
    using Block [[gnu::vector_size(kDeviceBlockBytes), gnu::may_alias]] = uint64_t;
    // Volatile, or the compiler would call memcpy() after all.
    const volatile Block* source = reinterpret_cast<const volatile Block*>(from);
    volatile Block* target = reinterpret_cast<volatile Block*>(to);
    for (size_t i = 0; i < bytes / kDeviceBlockBytes; ++i)
        target[i] = source[i];
}

} // namespace axv
