#pragma once

#include <array>
#include <optional>

#include "fpga/base/device_node.h"
#include "fpga/frames/dma_buf.h"

namespace axv {

/// The CPU's reading of a picture in somebody else's DMA-BUFs, with the cache maintenance around
/// it.
class MappedDmaBufs {
public:
    /// `shape` has the picture's layout and size. Throws if the CPU may not read them.
    MappedDmaBufs(const DmaBufPlanes& planes, const ConstFrameView& shape) : view_(shape)
    {
        const uint8_t* start = nullptr;
        for (unsigned i = 0; i < shape.layout->planeCount(); ++i) {
            const DmaBufPlane& plane = planes[i];
            if (i == 0 || plane.fd != planes[i - 1].fd) {
                // Its owner may have opened it for reading only.
                start = mappings_[i].emplace(plane.fd, plane.bytes, 0, false).bytes().data();
                accesses_[i].emplace(plane.fd, CpuAccess::Read);
            }
            view_.planes[i] = start + plane.offset;
            view_.strides[i] = static_cast<ptrdiff_t>(plane.stride);
        }
    }

    const ConstFrameView& view() const { return view_; }

private:
    std::array<std::optional<MemoryMapping>, kMaxPlanes> mappings_;
    std::array<std::optional<ScopedDmaBufAccess>, kMaxPlanes> accesses_;
    ConstFrameView view_;
};

} // namespace axv
