#pragma once

#include <functional>
#include <memory>
#include <string>

#include "fpga/backend/uio/memory_device.h"
#include "fpga/cores/kit/dma_memory.h"

namespace axv {

/// DMA memory that all elements and processes on a board share: a buffer is a locked range of it.
class DmaRegion : public DmaMemory {
public:
    /// `onTaken` is called once a range has been locked, and before it is used.
    explicit DmaRegion(MemoryDevice device, std::function<void()> onTaken = {});

    /// Zeroed, so that no picture of an earlier run can pass for one of this.
    std::shared_ptr<DmaBuffer> allocate(size_t bytes) override;
    /// Null: user space cannot learn where its own pages are.
    std::shared_ptr<DmaBuffer> import(std::span<const uint8_t> /*bytes*/,
                                      std::shared_ptr<const void> /*owner*/) override
    {
        return nullptr;
    }
    bool exportsDmaBufs() const override { return exports_; }
    bool isUncached() const override { return device_.cacheControl.empty(); }

    const MemoryDevice& device() const { return device_; }
    uint64_t freeBytes() const;

private:
    ByteRange takeRange(RangeLock& lock, uint64_t bytes) const;

    MemoryDevice device_;
    std::function<void()> onTaken_;
    DeviceNode node_;
    bool exports_;
    std::shared_ptr<MemoryMapping> uncached_; // Of all of it: UIO maps no part.
};

} // namespace axv
