#include "tests/support/allocations.h"

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <limits>
#include <new>

namespace {

constexpr uint64_t kNever = std::numeric_limits<uint64_t>::max();

std::atomic<uint64_t> allocations = 0;
std::atomic<uint64_t> failing = kNever;
thread_local int exemptions = 0;

void* tryAllocate(size_t bytes, std::align_val_t alignment = {}) noexcept
{
    if (exemptions == 0 && allocations.fetch_add(1, std::memory_order_relaxed) ==
                               failing.load(std::memory_order_relaxed))
        return nullptr;
    void* block = nullptr;
    const size_t boundary = std::max(static_cast<size_t>(alignment), alignof(std::max_align_t));
    return posix_memalign(&block, boundary, bytes) == 0 ? block : nullptr;
}

[[maybe_unused]] void* allocate(size_t bytes, std::align_val_t alignment = {})
{
    void* block = tryAllocate(bytes, alignment);
    if (block == nullptr)
        throw std::bad_alloc();
    return block;
}

} // namespace

#ifndef AXV_KEEP_OPERATOR_NEW
void* operator new(size_t bytes)
{
    return allocate(bytes);
}
void* operator new(size_t bytes, const std::nothrow_t& /*tag*/) noexcept
{
    return tryAllocate(bytes);
}
void* operator new(size_t bytes, std::align_val_t alignment)
{
    return allocate(bytes, alignment);
}
// Inlined, their free() would look to GCC like a mismatch with new.
[[gnu::noinline]] void operator delete(void* block) noexcept
{
    std::free(block);
}
[[gnu::noinline]] void operator delete(void* block, size_t /*bytes*/) noexcept
{
    std::free(block);
}
[[gnu::noinline]] void operator delete(void* block, std::align_val_t /*alignment*/) noexcept
{
    std::free(block);
}
[[gnu::noinline]] void operator delete(void* block, size_t /*bytes*/,
                                       std::align_val_t /*alignment*/) noexcept
{
    std::free(block);
}
#endif

namespace axv::test {

uint64_t allocationsSoFar()
{
    return allocations;
}

void failAllocationAfter(uint64_t successes)
{
    failing = allocations + successes;
}

bool stopFailingAllocations()
{
    return failing.exchange(kNever) < allocations;
}

OwnAllocations::OwnAllocations()
{
    ++exemptions;
}

OwnAllocations::~OwnAllocations()
{
    --exemptions;
}

} // namespace axv::test
