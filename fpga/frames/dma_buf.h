#pragma once

#include <array>
#include <cstddef>
#include <memory>

#include "fpga/cores/kit/dma_memory.h"
#include "fpga/video/layout.h"

namespace axv {

/// Where one plane of a picture lies in a DMA-BUF. Planes may share one.
struct DmaBufPlane {
    int fd = -1;      // Borrowed.
    size_t bytes = 0; // Of the whole DMA-BUF.
    size_t offset = 0;
    size_t stride = 0;

    bool operator==(const DmaBufPlane&) const = default;
};

/// As many as the layout has; the rest are left as they are constructed.
using DmaBufPlanes = std::array<DmaBufPlane, kMaxPlanes>;

/// Upstream's picture, which lies wholly inside its DMA-BUFs.
struct DmaBufFrame {
    DmaBufPlanes planes;
    /// While a copy of this lives, the descriptors stay open and the picture does not change.
    std::shared_ptr<const void> owner;
};

/// Cache maintenance around the CPU's access to a DMA-BUF. Does nothing for a negative `fd`.
class ScopedDmaBufAccess {
public:
    ScopedDmaBufAccess(int fd, CpuAccess access);
    ~ScopedDmaBufAccess();
    ScopedDmaBufAccess(const ScopedDmaBufAccess&) = delete;
    ScopedDmaBufAccess& operator=(const ScopedDmaBufAccess&) = delete;

private:
    int fd_;
    CpuAccess access_;
};

} // namespace axv
