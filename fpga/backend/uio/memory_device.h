#pragma once

#include <string>
#include <vector>

#include "fpga/backend/uio/page_source.h"
#include "fpga/backend/uio/range_lock.h"
#include "fpga/design/design.h"

// Which of Linux's devices has a board's DMA memory. Nothing else decides that.

namespace axv {

struct MemoryDevice {
    std::string path;
    ByteRange addresses;   // As the cores see them.
    size_t pageOffset = 0; // Of the first in a mapping.
    /// A u-dma-buf's folder in sysfs, if the CPU caches it. Otherwise the memory is uncached.
    std::string cacheControl;
    /// The part to take buffers from, counted from its start.
    ByteRange usable{0, addresses.bytes};
};

/// zocl, or else the CMA heap, on the design's own kind of chip where no memory is named or set
/// aside. Otherwise empty, and findMemoryDevice() has the word.
std::optional<PageSource> findPageSource(const Design& design, const std::vector<UioNode>& nodes,
                                         const Machine& machine = {});

/// That of the table [memory], or else the first u-dma-buf or reserved UIO region that `dma` can
/// reach. Throws if there is none.
MemoryDevice findMemoryDevice(const Design& design, const std::vector<UioNode>& nodes,
                              std::optional<Endpoint> dma = std::nullopt);

} // namespace axv
