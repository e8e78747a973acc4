#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "fpga/backend/v4l2/formats.h"
#include "fpga/base/device_node.h"
#include "fpga/frames/lent_frame.h"

namespace axv::v4l2 {

/// How many bytes the driver has put before the picture, in each plane of memory.
using DataOffsets = std::array<uint32_t, kMaxPlanes>;

/// Memory that a driver has allocated for one picture. As DMA-BUFs it outlives its node.
///
/// Whoever uses one holds a copy of its shared_ptr, so it is free while its queue has the only one.
class DeviceBuffer {
public:
    struct Plane {
        size_t bytes = 0;
        UniqueFd dmaBuf;
        /// Made when it is first needed, if there is a DMA-BUF.
        std::optional<MemoryMapping> mapping;
    };

    explicit DeviceBuffer(std::vector<Plane> planes) : planes_(std::move(planes)) {}

    const std::vector<Plane>& planes() const { return planes_; }
    bool isDmaBuf() const { return static_cast<bool>(planes_.front().dmaBuf); }
    DmaBufPlanes dmaBufs(const Geometry& geometry, const DataOffsets& offsets = {}) const;

private:
    friend class MappedPicture;

    std::vector<Plane> planes_;
};

using BufferRef = std::shared_ptr<DeviceBuffer>;

/// The CPU's access to a picture in a device's memory, with the cache maintenance around it.
class MappedPicture {
public:
    /// `shape` has the picture's layout and size.
    MappedPicture(DeviceBuffer& buffer, const Geometry& geometry, const DataOffsets& offsets,
                  const FrameView& shape, CpuAccess access);

    const FrameView& view() const { return view_; }

private:
    std::array<std::optional<ScopedDmaBufAccess>, kMaxPlanes> accesses_;
    FrameView view_;
};

/// A DeviceBuffer on its way through a pipeline.
struct LentBuffer : LentFrame {
    BufferRef buffer;
    std::shared_ptr<const void> token; // For the lender to count.
};

} // namespace axv::v4l2
