#include "fpga/backend/uio/dma_region.h"

#include <algorithm>

#include "fpga/backend/uio/device_access.h"
#include "fpga/backend/uio/u_dma_buf.h"
#include "fpga/base/aligned_bytes.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

/// The CPU works on a cached twin, which is copied in aligned blocks.
class UncachedBuffer : public DmaBuffer {
public:
    UncachedBuffer(AlignedBytes twin, uint64_t address, std::shared_ptr<uint8_t> memory,
                   RangeLock lock)
        : DmaBuffer(twin, address), twin_(std::move(twin)), memory_(std::move(memory)),
          lock_(std::move(lock))
    {
    }

    void beginCpuAccess(CpuAccess access) override
    {
        if (access != CpuAccess::Write)
            copyAligned(memory_.get(), twin_.data(), twin_.size());
    }
    void endCpuAccess(CpuAccess access) noexcept override
    {
        if (access != CpuAccess::Read)
            copyAligned(twin_.data(), memory_.get(), twin_.size());
    }

private:
    AlignedBytes twin_;
    std::shared_ptr<uint8_t> memory_;
    RangeLock lock_;
};

} // namespace

DmaRegion::DmaRegion(MemoryDevice device, std::function<void()> onTaken)
    : device_(std::move(device)), onTaken_(std::move(onTaken)),
      node_(openRootsDevice(device_.path)),
      exports_(!device_.cacheControl.empty() && canExportDmaBufs(node_))
{
}

ByteRange DmaRegion::takeRange(RangeLock& lock, uint64_t bytes) const
{
    const ByteRange usable = device_.usable;
    for (ByteRange range{usable.start, roundUp(bytes, pageBytes())}; range.end() <= usable.end();) {
        if (lock.take(range))
            return range;
        if (const auto obstacle = lock.obstacleIn(range))
            range.start = roundUp(obstacle->end(), pageBytes());
    }
    throw Error(ErrorKind::NoSpace,
                "The DMA memory {} has no room for another buffer of {} bytes: of its {}{}, {} are "
                "free. Make it larger, or use a smaller picture.",
                device_.path, bytes, usable.bytes,
                usable.bytes < device_.addresses.bytes ? " that the DMA can reach" : "",
                freeBytes());
}

uint64_t DmaRegion::freeBytes() const
{
    const RangeLock probe(device_.path);
    uint64_t free = 0;
    for (std::vector<ByteRange> unknown{device_.usable}; !unknown.empty();) {
        const ByteRange range = unknown.back();
        unknown.pop_back();
        const auto taken = probe.obstacleIn(range);
        if (!taken)
            free += range.bytes;
        if (taken && taken->start > range.start)
            unknown.push_back({range.start, taken->start - range.start});
        if (taken && taken->end() < range.end())
            unknown.push_back({taken->end(), range.end() - taken->end()});
    }
    return free;
}

std::shared_ptr<DmaBuffer> DmaRegion::allocate(size_t bytes)
{
    RangeLock lock(device_.path);
    const ByteRange range = takeRange(lock, std::max<size_t>(bytes, 1));
    if (onTaken_)
        onTaken_();

    std::shared_ptr<DmaBuffer> buffer;
    if (isUncached()) {
        if (!uncached_)
            uncached_ = std::make_shared<MemoryMapping>(
                node_.fd(), device_.pageOffset + static_cast<size_t>(device_.addresses.bytes), 0);
        uint8_t* start = uncached_->bytes().data() + device_.pageOffset + range.start;
        buffer = std::make_shared<UncachedBuffer>(
            AlignedBytes(roundUp(bytes, kDeviceBlockBytes)), device_.addresses.start + range.start,
            std::shared_ptr<uint8_t>(uncached_, start), std::move(lock));
    } else {
        buffer = mapUDmaBuf(node_, device_, range, exports_, std::move(lock));
    }
    const ScopedCpuAccess access(*buffer, CpuAccess::Write);
    std::fill(access.bytes().begin(), access.bytes().end(), 0);
    return buffer;
}

} // namespace axv
