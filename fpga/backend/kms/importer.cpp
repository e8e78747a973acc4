#include "fpga/backend/kms/importer.h"

#include <algorithm>

#include <xf86drm.h>

namespace axv::kms {

namespace {

/// Enough for a decoder's pool, and little to keep pinned of a source that has no pool.
constexpr size_t kRemembered = 24;

} // namespace

Importer::Importer(std::shared_ptr<const DrmDevice> device)
    : device_(std::move(device)), alignment_(device_->isXilinx() ? strideAlignmentOf(device_) : 1)
{
}

Importer::Result Importer::import(const DmaBufPlanes& dmaBufs, const PictureShape& shape,
                                  std::optional<Field> field, const Check& shows)
{
    const unsigned count = shape.layout().planeCount();
    GemPlanes planes;
    for (unsigned plane = 0; plane < count; ++plane) {
        const DmaBufPlane& dmaBuf = dmaBufs[plane];
        planes[plane] = {handleOf(dmaBuf.fd, planes), static_cast<uint32_t>(dmaBuf.offset),
                         static_cast<uint32_t>(dmaBuf.stride)};
        if (!planes[plane].memory)
            return {nullptr, "the display cannot import this DMA-BUF, which may be scattered"};
    }

    const auto known = std::ranges::find_if(entries_, [&](const Entry& entry) {
        return entry.planes == planes && entry.field == field;
    });
    if (known != entries_.end()) {
        entries_.splice(entries_.begin(), entries_, known);
    } else {
        auto framebuffer =
            suitsDma(planes, count) ? Framebuffer::add(device_, shape, planes, field) : nullptr;
        if (framebuffer && !shows(*framebuffer))
            framebuffer.reset();
        entries_.push_front({planes, field, std::move(framebuffer)});
        if (entries_.size() > kRemembered)
            entries_.pop_back();
    }
    const auto& framebuffer = entries_.front().framebuffer;
    return {framebuffer, framebuffer ? nullptr : "the display refuses its strides or offsets"};
}

void Importer::forget()
{
    entries_.clear();
}

/// The kernel gives the same handle for the same memory each time, and does not count them.
std::shared_ptr<const GemHandle> Importer::handleOf(int fd, const GemPlanes& siblings) const
{
    uint32_t id = 0;
    if (drmPrimeFDToHandle(device_->fd(), fd, &id) != 0)
        return nullptr;
    const auto among = [id](const GemPlanes& planes) {
        const auto found = std::ranges::find_if(planes, [id](const GemPlane& plane) {
            return plane.memory && plane.memory->id() == id;
        });
        return found != planes.end() ? found->memory : nullptr;
    };
    auto handle = among(siblings);
    for (auto entry = entries_.begin(); !handle && entry != entries_.end(); ++entry)
        handle = among(entry->planes);
    return handle ? handle : std::make_shared<const GemHandle>(device_, id);
}

/// Xilinx's drivers check none of this, or round a stride up without a word. The DMA of
/// linux-xlnx's also takes one stride, and finds chroma behind luma.
bool Importer::suitsDma(const GemPlanes& planes, unsigned count) const
{
    const GemPlane& first = planes.front();
    return std::all_of(planes.begin(), planes.begin() + count, [&](const GemPlane& plane) {
        const bool follows = plane.memory == first.memory && plane.stride == first.stride &&
                             plane.offset >= first.offset;
        return plane.stride % alignment_ == 0 && plane.offset % alignment_ == 0 &&
               (follows || !device_->isXlnx());
    });
}

} // namespace axv::kms
