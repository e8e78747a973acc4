#pragma once

#include <functional>
#include <memory>
#include <string>

#include "fpga/backend/uio/machine.h"
#include "fpga/base/device_node.h"

// Allocators that stock kernels have. They take their memory back when its last descriptor closes.

namespace axv {

enum class HandOver : uint8_t { ToDevice, ToCpu };

/// Zeroed, contiguous and cached.
struct KernelPages {
    UniqueFd dmaBuf;
    MemoryMapping mapping;
    uint64_t address = 0;
    /// Maintains the cache, which DMA_BUF_IOCTL_SYNC does not do for these. 0, or the errno.
    std::function<int(HandOver)> handOver;
};

struct PageSource {
    std::string path;
    std::string title;
    /// Of whole pages. Throws if there is no room, or if their address cannot be had.
    std::function<KernelPages(size_t bytes)> take;
};

/// Each is empty if the machine has none, and throws if it may not be used.
std::optional<PageSource> openZocl(const Machine& machine);
std::optional<PageSource> openCmaHeap(const Machine& machine);

} // namespace axv
