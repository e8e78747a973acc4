#pragma once

#include "fpga/backend/uio/dma_region.h"

// The out-of-tree module u-dma-buf, which is unrelated to Linux's own /dev/udmabuf.

namespace axv {

std::vector<MemoryDevice> listUDmaBufs();
/// Throws if there is none of that name.
MemoryDevice findUDmaBuf(const std::string& name);

/// The module can from version 4.8 on.
bool canExportDmaBufs(const DeviceNode& node);

/// `range` is whole pages, and `lock` holds it. Its cache is maintained through a DMA-BUF if it is
/// `exported`, and otherwise through sysfs.
std::shared_ptr<DmaBuffer> mapUDmaBuf(const DeviceNode& node, const MemoryDevice& device,
                                      ByteRange range, bool exported, RangeLock lock);

} // namespace axv
