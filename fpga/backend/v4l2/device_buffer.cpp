#include "fpga/backend/v4l2/device_buffer.h"

namespace axv::v4l2 {

DmaBufPlanes DeviceBuffer::dmaBufs(const Geometry& geometry, const DataOffsets& offsets) const
{
    DmaBufPlanes result;
    for (size_t i = 0; i < geometry.planes.size(); ++i) {
        const Geometry::Plane& place = geometry.planes[i];
        const Plane& memory = planes_[place.memory];
        result[i] = {memory.dmaBuf.get(), memory.bytes, offsets[place.memory] + place.offset,
                     place.stride};
    }
    return result;
}

MappedPicture::MappedPicture(DeviceBuffer& buffer, const Geometry& geometry,
                             const DataOffsets& offsets, const FrameView& shape, CpuAccess access)
    : view_(shape)
{
    for (size_t i = 0; i < buffer.planes_.size(); ++i) {
        DeviceBuffer::Plane& memory = buffer.planes_[i];
        if (!memory.mapping)
            memory.mapping.emplace(memory.dmaBuf.get(), memory.bytes, 0);
        accesses_[i].emplace(memory.dmaBuf.get(), access);
    }
    for (size_t i = 0; i < geometry.planes.size(); ++i) {
        const Geometry::Plane& place = geometry.planes[i];
        view_.planes[i] = buffer.planes_[place.memory].mapping->bytes().data() +
                          offsets[place.memory] + place.offset;
        view_.strides[i] = static_cast<ptrdiff_t>(place.stride);
    }
}

} // namespace axv::v4l2
