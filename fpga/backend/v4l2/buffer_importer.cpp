#include "fpga/backend/v4l2/buffer_importer.h"

#include <algorithm>
#include <utility>

#include <sys/stat.h>

#include "fpga/frames/mapped_dma_bufs.h"

namespace axv::v4l2 {

namespace {

constexpr const char* kOtherLayout = "the device keeps this video in another layout";

bool areOneDmaBuf(int first, int second)
{
    struct stat one {};
    struct stat other {};
    return first == second || (::fstat(first, &one) == 0 && ::fstat(second, &other) == 0 &&
                               one.st_ino == other.st_ino);
}

} // namespace

BufferImporter::BufferImporter(const Port& port, const VideoFormat& video,
                               const ElementServices& services)
    : port_(port), video_(video), services_(services),
      packer_(video.pixels->layout, port.stored().layout, video.width,
              storesFor(port.stored().layout, video.width, video.height), services.threads)
{
}

bool BufferImporter::prefers(const Port& port, const PixelFormat& pixels)
{
    const StoredFormat* best = bestFormatFor(port.formats(), pixels);
    if (best == nullptr || best->same == &pixels)
        return best != nullptr;
    return pixels.layout.depth() <= best->layout.depth() &&
           std::ranges::none_of(port.formats(), [&pixels](const StoredFormat& stored) {
               return stored.same != nullptr && stored.layout.family == pixels.layout.family;
           });
}

bool BufferImporter::isDirect() const
{
    return port_.stored().same == video_.pixels &&
           port_.carriesFields() == (video_.scan == Scan::Alternate);
}

const char* BufferImporter::obstacleTo(const DmaBufPlanes& planes) const
{
    if (!isDirect())
        return kOtherLayout;
    const Geometry& geometry = port_.geometry();
    for (size_t i = 0; i < geometry.planes.size(); ++i) {
        const Geometry::Plane& place = geometry.planes[i];
        if (planes[i].stride != place.stride)
            return "the device does not take upstream's strides";
        // V4L2 has a field for an offset, but Xilinx's drivers, among others, never read it.
        if (planes[i].offset != place.offset ||
            !areOneDmaBuf(planes[i].fd, planes[place.memory].fd))
            return "upstream's planes are not where the device looks for them";
    }
    return nullptr;
}

OutgoingRef BufferImporter::borrow(const DmaBufFrame& frame, std::optional<Field> field)
{
    reason_ = obstacleTo(frame.planes);
    return reason_ == nullptr ? std::make_shared<const Outgoing>(Outgoing{frame, nullptr, field})
                              : nullptr;
}

OutgoingRef BufferImporter::copy(const ConstFrameView& picture, std::optional<Field> field,
                                 BufferRef into) const
{
    const NodeFormat& format = port_.format();
    const MappedPicture target(*into, port_.geometry(), {},
                               {&port_.stored().layout, format.width, format.height},
                               CpuAccess::Write);
    packer_.repack(picture, target.view());
    return std::make_shared<const Outgoing>(
        Outgoing{{into->dmaBufs(port_.geometry())}, std::move(into), field});
}

OutgoingRef BufferImporter::copy(const Outgoing& borrowed, BufferRef into) const
{
    const MappedDmaBufs source(borrowed.frame.planes,
                               {&video_.pixels->layout, video_.width, video_.bufferHeight()});
    return copy(source.view(), borrowed.field, std::move(into));
}

void BufferImporter::countCopy(const char* reason)
{
    const char* noted = std::exchange(reason_, nullptr);
    services_.logCopy(reason != nullptr  ? reason
                      : noted != nullptr ? noted
                      : isDirect() ? "upstream's buffer is not a DMA-BUF that the device can take"
                                   : kOtherLayout);
    services_.reporter.count(Tally::Copies, 1);
}

} // namespace axv::v4l2
