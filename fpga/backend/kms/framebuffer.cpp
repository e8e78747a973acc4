#include "fpga/backend/kms/framebuffer.h"

#include <algorithm>

#include <fcntl.h>
#include <xf86drm.h>

#include "fpga/base/arithmetic.h"
#include "fpga/base/error.h"

namespace axv::kms {

namespace {

// DRM_MODE_FB_ALTERNATE_TOP and _BOTTOM of linux-xlnx.
constexpr uint32_t kTopFieldFlag = 1U << 2;
constexpr uint32_t kBottomFieldFlag = 1U << 3;

/// The one pixel size that every driver allocates.
constexpr uint32_t kWordBytes = 4;

struct DumbMemory {
    GemPlanes planes;
    size_t bytes = 0;
};

/// Planes follow each other at one stride, which a half-width plane halves. Throws if memory is
/// short.
DumbMemory allocate(const std::shared_ptr<const DrmDevice>& device, const PictureShape& shape)
{
    const Layout& layout = shape.layout();
    const unsigned planes = layout.planeCount();
    // Half of an aligned stride need not be aligned.
    const bool halves = planes == 3 && halvesChromaWidth(layout.family) && !device->isXilinx();
    const auto divisor = [halves](unsigned plane) { return halves && plane > 0 ? 2U : 1U; };
    size_t rowBytes = 0;
    unsigned rows = 0;
    for (unsigned plane = 0; plane < planes; ++plane) {
        rowBytes = std::max(rowBytes, layout.rowBytes(plane, shape.width) * divisor(plane));
        rows += ceilDiv(layout.rowCount(plane, shape.height), divisor(plane));
    }

    drm_mode_create_dumb request{.height = rows,
                                 .width = static_cast<uint32_t>(ceilDiv(rowBytes, kWordBytes)),
                                 .bpp = 8 * kWordBytes};
    device->node().call(DRM_IOCTL_MODE_CREATE_DUMB, request, "allocate a picture");
    const auto handle = std::make_shared<const GemHandle>(device, request.handle);

    DumbMemory memory{.bytes = static_cast<size_t>(request.size)};
    uint32_t offset = 0;
    for (unsigned plane = 0; plane < planes; ++plane) {
        memory.planes[plane] = {handle, offset, request.pitch / divisor(plane)};
        offset += memory.planes[plane].stride * layout.rowCount(plane, shape.height);
    }
    return memory;
}

/// Without `start`, only the layout.
FrameView viewOf(const PictureShape& shape, const GemPlanes& planes, uint8_t* start)
{
    FrameView view{&shape.layout(), shape.width, shape.height};
    for (unsigned plane = 0; plane < shape.layout().planeCount(); ++plane) {
        view.planes[plane] = start != nullptr ? start + planes[plane].offset : nullptr;
        view.strides[plane] = static_cast<ptrdiff_t>(planes[plane].stride);
    }
    return view;
}

struct ExportedFrame : LentFrame {
    UniqueFd fd;
};

} // namespace

GemHandle::~GemHandle()
{
    drm_gem_close request{.handle = id_};
    device_->node().tryCall(DRM_IOCTL_GEM_CLOSE, request);
}

std::shared_ptr<const Framebuffer> Framebuffer::add(const std::shared_ptr<const DrmDevice>& device,
                                                    const PictureShape& shape,
                                                    const GemPlanes& planes,
                                                    std::optional<Field> field)
{
    drm_mode_fb_cmd2 request{
        .width = shape.width, .height = shape.height, .pixel_format = shape.format.fourcc};
    if (field)
        request.flags = *field == Field::Top ? kTopFieldFlag : kBottomFieldFlag;
    for (unsigned plane = 0; plane < shape.layout().planeCount(); ++plane) {
        request.handles[plane] = planes[plane].memory->id();
        request.offsets[plane] = planes[plane].offset;
        request.pitches[plane] = planes[plane].stride;
    }
    if (device->node().tryCall(DRM_IOCTL_MODE_ADDFB2, request) != 0)
        return nullptr;
    return std::make_shared<const Framebuffer>(device, request.fb_id);
}

Framebuffer::~Framebuffer()
{
    drmModeRmFB(device_->fd(), id_);
}

DumbBuffer::DumbBuffer(std::shared_ptr<const DrmDevice> device, const PictureShape& shape)
    : device_(std::move(device)), shape_(shape)
{
    const DumbMemory memory = allocate(device_, shape_);
    planes_ = memory.planes;
    drm_mode_map_dumb request{.handle = planes_[0].memory->id()};
    device_->node().call(DRM_IOCTL_MODE_MAP_DUMB, request, "map a picture");
    mapping_.emplace(device_->fd(), memory.bytes, static_cast<off_t>(request.offset));
    view_ = viewOf(shape_, planes_, mapping_->bytes().data());
}

std::shared_ptr<const Framebuffer> DumbBuffer::framebuffer(std::optional<Field> field)
{
    auto& framebuffer = framebuffers_.at(field ? 1 + static_cast<size_t>(*field) : 0);
    if (!framebuffer)
        framebuffer = Framebuffer::add(device_, shape_, planes_, field);
    if (!framebuffer)
        device_->node().fail(errno, fmt::format("show {} at {}x{}", shape_.format.pixels->name,
                                                shape_.width, shape_.height));
    return framebuffer;
}

std::unique_ptr<LentFrame> exportDumbBuffer(const std::shared_ptr<const DrmDevice>& device,
                                            const PictureShape& shape)
{
    DumbMemory memory;
    try {
        memory = allocate(device, shape);
    } catch (const Error& error) {
        if (error.kind() != ErrorKind::NoSpace)
            throw;
        return nullptr;
    }
    int fd = -1;
    if (drmPrimeHandleToFD(device->fd(), memory.planes[0].memory->id(), DRM_CLOEXEC | DRM_RDWR,
                           &fd) != 0)
        return nullptr;

    auto frame = std::make_unique<ExportedFrame>();
    frame->fd = UniqueFd(fd);
    frame->view = viewOf(shape, memory.planes, nullptr);
    DmaBufPlanes& planes = frame->dmaBufs.emplace();
    for (unsigned plane = 0; plane < shape.layout().planeCount(); ++plane)
        planes[plane] = {fd, memory.bytes, memory.planes[plane].offset,
                         memory.planes[plane].stride};
    return frame;
}

uint32_t strideAlignmentOf(const std::shared_ptr<const DrmDevice>& device)
{
    return allocate(device, {{findPixelFormat("BGRx")}, 1, 1}).planes[0].stride;
}

} // namespace axv::kms
