#include "fpga/backend/kms/canvas.h"

#include <sys/mman.h>

#include "fpga/video/black.h"

namespace axv::kms {

namespace {

/// Upstream's DMA-BUF, which it may have opened for reading only.
class ReadMapping {
public:
    explicit ReadMapping(const DmaBufPlane& plane)
        : access_(plane.fd, CpuAccess::Read), bytes_(plane.bytes),
          start_(::mmap(nullptr, bytes_, PROT_READ, MAP_SHARED, plane.fd, 0))
    {
    }
    ~ReadMapping()
    {
        if (start_ != MAP_FAILED)
            ::munmap(start_, bytes_);
    }
    ReadMapping(const ReadMapping&) = delete;
    ReadMapping& operator=(const ReadMapping&) = delete;

    /// Null if it could not be mapped.
    const uint8_t* start() const
    {
        return start_ != MAP_FAILED ? static_cast<const uint8_t*>(start_) : nullptr;
    }

private:
    ScopedDmaBufAccess access_;
    size_t bytes_;
    void* start_;
};

} // namespace

// The processor never reads what it draws here, so the stores go past its cache.
Canvas::Canvas(std::shared_ptr<const DrmDevice> device, std::shared_ptr<const Scanout> scanout,
               const PixelFormat& video)
    : device_(std::move(device)), scanout_(std::move(scanout)),
      repacker_(video.layout, scanout_->shape.layout(), scanout_->shape.width, Stores::Streaming)
{
}

DumbBuffer& Canvas::back()
{
    std::optional<DumbBuffer>& buffer = buffers_.at(back_);
    return buffer ? *buffer : buffer.emplace(device_, scanout_->shape);
}

void Canvas::draw(const ConstFrameView& picture, std::optional<Field> rows)
{
    const FrameView& whole = back().view();
    repacker_.repack(picture, rows ? whole.field(*rows) : whole);
}

void Canvas::draw(const DmaBufPlanes& dmaBufs)
{
    const PictureShape& shape = scanout_->shape;
    ConstFrameView view{&shape.layout(), shape.width, shape.height};
    std::array<std::optional<ReadMapping>, kMaxPlanes> mappings;
    for (unsigned plane = 0; plane < shape.layout().planeCount(); ++plane) {
        const uint8_t* start = mappings.at(plane).emplace(dmaBufs[plane]).start();
        if (start == nullptr) {
            fillBlack(back().view(), scanout_->colorimetry.range);
            return;
        }
        view.planes[plane] = start + dmaBufs[plane].offset;
        view.strides[plane] = static_cast<ptrdiff_t>(dmaBufs[plane].stride);
    }
    draw(view);
}

Screen::Picture Canvas::picture(std::optional<Field> field)
{
    return {scanout_, back().framebuffer(field)};
}

} // namespace axv::kms
