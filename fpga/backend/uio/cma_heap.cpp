#include <algorithm>

#include <fcntl.h>
#include <linux/dma-heap.h>
#include <sys/ioctl.h>

#include "fpga/backend/uio/device_access.h"
#include "fpga/backend/uio/page_address.h"
#include "fpga/backend/uio/page_source.h"
#include "fpga/backend/uio/uio_node.h"
#include "fpga/base/folder.h"

namespace axv {

namespace {

KernelPages takeFromHeap(const DeviceNode& heap, size_t bytes, const Machine& machine)
{
    dma_heap_allocation_data request{.len = bytes, .fd_flags = O_RDWR | O_CLOEXEC};
    heap.call(DMA_HEAP_IOCTL_ALLOC, request, fmt::format("allocate {} bytes", bytes));
    UniqueFd dmaBuf(static_cast<int>(request.fd));
    MemoryMapping mapping(dmaBuf.get(), bytes, 0);
    const std::span<uint8_t> pages = mapping.bytes();
    return {std::move(dmaBuf), std::move(mapping), physicalAddressOf(pages, machine),
            [pages](HandOver /*direction*/) {
                flushCache(pages);
                return 0;
            }};
}

} // namespace

std::optional<PageSource> openCmaHeap(const Machine& machine)
{
    // It is named after its area of memory.
    std::vector<std::filesystem::path> heaps = entriesOf(machine.path("dev/dma_heap"));
    std::erase_if(heaps, [](const auto& path) {
        return !kCanFlushCache || path.filename().string().starts_with("system");
    });
    if (heaps.empty())
        return std::nullopt;
    const auto heap = std::make_shared<const DeviceNode>(openRootsDevice(std::ranges::min(heaps)));
    return PageSource{heap->path(), "the CMA heap", [heap, machine](size_t bytes) {
                          return takeFromHeap(*heap, bytes, machine);
                      }};
}

} // namespace axv
