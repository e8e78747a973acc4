#include "gst/buffers/dma_buf_memory.h"

#include <map>
#include <mutex>
#include <utility>

#include <fcntl.h>
#include <gst/allocators/allocators.h>

#include "fpga/base/error.h"
#include "gst/buffers/lent_buffer.h"

namespace axv::gst {

namespace {

GQuark loanQuark()
{
    static const GQuark quark = g_quark_from_static_string("axivideo-loan");
    return quark;
}

} // namespace

struct DmaBufExporter::Idle {
    std::mutex mutex;
    /// By the back end's descriptor; null while it is out. Emptied when the exporter goes.
    std::map<int, GstMemory*> memories;
};

/// Rides on each memory.
struct DmaBufExporter::Loan {
    std::shared_ptr<Idle> idle;
    int fd;
    std::shared_ptr<LentFrame> frame;

    static Loan& of(GstMemory* memory)
    {
        return *static_cast<Loan*>(gst_mini_object_get_qdata(&memory->mini_object, loanQuark()));
    }
};

DmaBufExporter::DmaBufExporter()
    : allocator_(gst_dmabuf_allocator_new()), idle_(std::make_shared<Idle>())
{
}

DmaBufExporter::~DmaBufExporter()
{
    std::map<int, GstMemory*> memories;
    {
        const std::lock_guard lock(idle_->mutex);
        memories.swap(idle_->memories);
    }
    for (const auto& entry : memories) {
        if (entry.second != nullptr)
            gst_memory_unref(entry.second);
    }
}

gboolean DmaBufExporter::onDispose(GstMiniObject* object) noexcept
{
    GstMemory* memory = GST_MEMORY_CAST(object);
    Loan& loan = Loan::of(memory);
    // Dropped last, so that the memory is idle before the back end can lend it again.
    const std::shared_ptr<LentFrame> frame = std::move(loan.frame);
    const std::shared_ptr<Idle> idle = loan.idle;
    const std::lock_guard lock(idle->mutex);
    const auto entry = idle->memories.find(loan.fd);
    if (entry == idle->memories.end() || entry->second != nullptr)
        return TRUE;
    entry->second = gst_memory_ref(memory);
    return FALSE;
}

GstMemory* DmaBufExporter::memoryOf(const DmaBufPlane& plane)
{
    {
        const std::lock_guard lock(idle_->mutex);
        if (GstMemory* memory = std::exchange(idle_->memories[plane.fd], nullptr))
            return memory;
    }
    // First, since nothing owns the descriptor or the memory until this returns.
    auto loan = std::make_unique<Loan>(Loan{idle_, plane.fd});
    const int own = ::fcntl(plane.fd, F_DUPFD_CLOEXEC, 0);
    if (own < 0)
        throw Error::fromErrno(errno, ErrorKind::Device, "Cannot export a DMA-BUF");
    GstMemory* memory = gst_dmabuf_allocator_alloc_with_flags(allocator_.get(), own, plane.bytes,
                                                              GST_FD_MEMORY_FLAG_KEEP_MAPPED);
    gst_mini_object_set_qdata(&memory->mini_object, loanQuark(), loan.release(),
                              [](gpointer data) noexcept { delete static_cast<Loan*>(data); });
    memory->mini_object.dispose = onDispose;
    return memory;
}

Ref<GstBuffer> DmaBufExporter::wrap(std::unique_ptr<LentFrame> frame, const VideoCaps& video)
{
    const bool usual = hasUsualLayout(*frame, video);
    const std::shared_ptr<LentFrame> shared(std::move(frame));
    const DmaBufPlanes& planes = *shared->dmaBufs;
    const unsigned count = shared->view.layout->planeCount();

    Ref<GstBuffer> buffer(gst_buffer_new());
    std::array<gsize, GST_VIDEO_MAX_PLANES> offsets{};
    std::array<gint, GST_VIDEO_MAX_PLANES> strides{};
    gsize start = 0;
    for (unsigned i = 0; i < count; ++i) {
        if (i == 0 || planes[i].fd != planes[i - 1].fd) {
            start = gst_buffer_get_size(buffer.get());
            GstMemory* memory = memoryOf(planes[i]);
            gst_memory_resize(memory, -static_cast<gssize>(memory->offset),
                              usual ? video.info.size : planes[i].bytes);
            Loan::of(memory).frame = shared;
            gst_buffer_append_memory(buffer.get(), memory);
        }
        offsets[i] = start + planes[i].offset;
        strides[i] = static_cast<gint>(planes[i].stride);
    }
    gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE,
                                   GST_VIDEO_INFO_FORMAT(&video.info), video.format.width,
                                   video.format.height, count, offsets.data(), strides.data());
    return buffer;
}

std::optional<DmaBufFrame> dmaBufsOf(GstBuffer* buffer, const VideoCaps& video)
{
    const Layout& layout = video.format.pixels->layout;
    const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
    DmaBufFrame frame;
    for (unsigned plane = 0; plane < layout.planeCount(); ++plane) {
        const gint stride = meta != nullptr ? meta->stride[plane] : video.info.stride[plane];
        const gsize offset = meta != nullptr ? meta->offset[plane] : video.info.offset[plane];
        const size_t rowBytes = layout.rowBytes(plane, video.format.width);
        guint index = 0;
        guint length = 0;
        gsize skip = 0;
        if (stride < static_cast<gint>(rowBytes) ||
            !gst_buffer_find_memory(buffer, offset, 1, &index, &length, &skip))
            return std::nullopt;

        GstMemory* memory = gst_buffer_peek_memory(buffer, index);
        const uint64_t rows = layout.rowCount(plane, video.format.bufferHeight());
        if (!gst_is_dmabuf_memory(memory) || skip + (rows - 1) * stride + rowBytes > memory->size)
            return std::nullopt;
        frame.planes[plane] = {gst_dmabuf_memory_get_fd(memory), memory->maxsize,
                               memory->offset + skip, static_cast<size_t>(stride)};
    }
    frame.owner = Ref<GstBuffer>(gst_buffer_ref(buffer));
    return frame;
}

} // namespace axv::gst
