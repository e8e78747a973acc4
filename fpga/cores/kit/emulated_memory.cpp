#include "fpga/cores/kit/emulated_memory.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <list>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "fpga/base/aligned_bytes.h"
#include "fpga/base/arithmetic.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

constexpr uint64_t kPageBytes = 4096;

bool overlap(uint64_t first, uint64_t firstBytes, uint64_t second, uint64_t secondBytes)
{
    if (firstBytes == 0 || secondBytes == 0)
        return false;
    return first <= second ? second - first < firstBytes : first - second < secondBytes;
}

/// Recycles the small blocks that buffers are, so that importing each frame allocates nothing.
/// The pools of GCC 12's library would do that, but crash when memory runs out.
class BlockPool {
public:
    struct alignas(std::max_align_t) Block {
        std::array<std::byte, 192> room;
    };

    Block* take()
    {
        const std::lock_guard lock(mutex_);
        if (spare_.empty()) {
            spare_.reserve(blocks_.size() + 1); // So that giving back cannot fail.
            return &blocks_.emplace_front();
        }
        Block* block = spare_.back();
        spare_.pop_back();
        return block;
    }

    void giveBack(Block* block)
    {
        const std::lock_guard lock(mutex_);
        spare_.push_back(block);
    }

private:
    std::mutex mutex_;
    std::list<Block> blocks_;
    std::vector<Block*> spare_;
};

/// For std::allocate_shared(), which takes one object at a time. Each block keeps its pool alive.
template <typename T>
struct PoolAllocator {
    using value_type = T;

    explicit PoolAllocator(std::shared_ptr<BlockPool> from) : pool(std::move(from)) {}
    template <typename U>
    explicit PoolAllocator(const PoolAllocator<U>& other) : pool(other.pool)
    {
    }

    T* allocate(size_t /*one*/)
    {
        static_assert(sizeof(T) <= sizeof(BlockPool::Block));
        return reinterpret_cast<T*>(pool->take());
    }
    void deallocate(T* block, size_t /*one*/)
    {
        pool->giveBack(reinterpret_cast<BlockPool::Block*>(block));
    }
    bool operator==(const PoolAllocator&) const = default;

    std::shared_ptr<BlockPool> pool;
};

} // namespace

struct EmulatedMemory::Space {
    struct Region {
        uint64_t address = 0;
        size_t size = 0;
        uint8_t* data = nullptr;
        bool writable = false;
        const Producer* producer = nullptr; // In place of `data`.
    };

    /// The first region that starts above `address`.
    std::vector<Region>::iterator after(uint64_t address)
    {
        return std::upper_bound(
            regions.begin(), regions.end(), address,
            [](uint64_t value, const Region& region) { return value < region.address; });
    }

    /// Leaves a page free around each buffer, so that an overrun is a decode error.
    uint64_t lowestFreeAddress(size_t bytes) const
    {
        uint64_t address = first;
        for (const Region& region : regions) {
            if (region.address >= address + bytes + kPageBytes)
                break;
            const uint64_t end = region.address + region.size;
            address = std::max(address, roundUp(end, kPageBytes) + kPageBytes);
        }
        if (address <= last && bytes <= last - address)
            return address;
        if (confinedBy.empty())
            throw Error(ErrorKind::NoSpace, "The emulated address space has no room for {} bytes.",
                        bytes);
        throw Error(ErrorKind::NoSpace,
                    "{} reaches only the memory at 0x{:x}-0x{:x}, which has no room for "
                    "another buffer of {} bytes. Use a smaller picture, or widen that in Vivado's "
                    "address editor.",
                    confinedBy, first, last, bytes);
    }

    uint64_t add(std::optional<uint64_t> wanted, Region added)
    {
        const std::lock_guard lock(mutex);
        const uint64_t address = wanted ? *wanted : lowestFreeAddress(added.size);
        for (const Region& region : regions) {
            if (region.address == address ||
                overlap(region.address, region.size, address, added.size))
                throw Error(ErrorKind::Busy, "The emulated address 0x{:x} is taken.", address);
        }
        added.address = address;
        regions.insert(after(address), added);
        return address;
    }

    void remove(uint64_t address)
    {
        const std::lock_guard lock(mutex);
        regions.erase(after(address) - 1);
    }

    uint64_t first = 0;
    uint64_t last = 0;
    std::string confinedBy;
    BlockPool pool;
    std::mutex mutex;
    std::vector<Region> regions; // By address.
    uint64_t faultyAddress = 0;
    uint64_t faultyBytes = 0;
};

class EmulatedMemory::Buffer : public DmaBuffer {
public:
    Buffer(const std::shared_ptr<Space>& space, std::optional<uint64_t> wanted,
           std::span<uint8_t> memory, bool writable, std::shared_ptr<const void> owner)
        : DmaBuffer(memory, space->add(wanted, {0, memory.size(), memory.data(), writable})),
          space_(space), owner_(std::move(owner))
    {
    }
    Buffer(const std::shared_ptr<Space>& space, size_t bytes,
           std::shared_ptr<const Producer> producer)
        : DmaBuffer(bytes, space->add(std::nullopt, {.size = bytes, .producer = producer.get()})),
          space_(space), owner_(std::move(producer))
    {
    }
    ~Buffer() override { space_->remove(address()); }

private:
    std::shared_ptr<Space> space_;
    std::shared_ptr<const void> owner_;
};

EmulatedMemory::EmulatedMemory(unsigned addressBits) : space_(std::make_shared<Space>())
{
    // Address 0 stays empty: it is where a start address that nobody filled in points.
    space_->first = addressBits > 32 ? uint64_t{1} << 32 : uint64_t{1} << 28;
    space_->last = std::numeric_limits<uint64_t>::max() >> (64 - std::clamp(addressBits, 32U, 64U));
}

void EmulatedMemory::confine(uint64_t first, uint64_t last, std::string dma)
{
    space_->first = roundUp(std::max<uint64_t>(first, 1), kPageBytes);
    space_->last = last;
    space_->confinedBy = std::move(dma);
}

std::shared_ptr<DmaBuffer> EmulatedMemory::allocate(size_t bytes)
{
    const auto storage = std::make_shared<AlignedBytes>(bytes);
    return std::make_shared<Buffer>(space_, std::nullopt, *storage, true, storage);
}

std::shared_ptr<DmaBuffer> EmulatedMemory::import(std::span<const uint8_t> bytes,
                                                  std::shared_ptr<const void> owner)
{
    const std::span readOnly(const_cast<uint8_t*>(bytes.data()), bytes.size());
    return std::allocate_shared<Buffer>(PoolAllocator<Buffer>({space_, &space_->pool}), space_,
                                        std::nullopt, readOnly, false, std::move(owner));
}

std::shared_ptr<DmaBuffer> EmulatedMemory::attach(uint64_t address, std::span<uint8_t> bytes)
{
    return std::make_shared<Buffer>(space_, address, bytes, true, nullptr);
}

std::shared_ptr<DmaBuffer> EmulatedMemory::attachOnDemand(size_t bytes, const Producer& producer)
{
    return std::make_shared<Buffer>(space_, bytes, std::make_shared<Producer>(producer));
}

EmulatedMemory::Mapping EmulatedMemory::map(uint64_t address, size_t bytes,
                                            Direction direction) const
{
    const std::lock_guard lock(space_->mutex);
    const auto next = space_->after(address);
    if (next == space_->regions.begin())
        return {BusResponse::DecodeError};
    const Space::Region& region = *(next - 1);
    const uint64_t offset = address - region.address;
    if (offset > region.size || bytes > region.size - offset)
        return {BusResponse::DecodeError};
    if ((direction == Direction::Write && !region.writable) ||
        overlap(address, bytes, space_->faultyAddress, space_->faultyBytes))
        return {BusResponse::SlaveError};
    const auto start = static_cast<size_t>(offset);
    return {BusResponse::Okay, region.producer != nullptr ? (*region.producer)(start, bytes)
                                                          : std::span(region.data + start, bytes)};
}

void EmulatedMemory::plantSlaveError(uint64_t address, uint64_t bytes)
{
    const std::lock_guard lock(space_->mutex);
    space_->faultyAddress = address;
    space_->faultyBytes = bytes;
}

} // namespace axv
