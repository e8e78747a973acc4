#include "gst/buffers/lent_buffer.h"

#include <array>

namespace axv::gst {

bool hasUsualLayout(const LentFrame& frame, const VideoCaps& video)
{
    const unsigned planes = frame.view.layout->planeCount();
    if (const auto& dmaBufs = frame.dmaBufs) {
        const DmaBufPlane& first = dmaBufs->front();
        for (unsigned plane = 0; plane < planes; ++plane) {
            if ((*dmaBufs)[plane] != DmaBufPlane{first.fd, first.bytes, video.info.offset[plane],
                                                 static_cast<size_t>(video.info.stride[plane])})
                return false;
        }
        return first.bytes >= video.info.size;
    }
    for (unsigned plane = 0; plane < planes; ++plane) {
        if (frame.view.strides[plane] != video.info.stride[plane] ||
            frame.view.planes[plane] != frame.bytes.data() + video.info.offset[plane])
            return false;
    }
    return frame.bytes.size() >= video.info.size;
}

Ref<GstBuffer> wrapLentFrame(std::unique_ptr<LentFrame> frame, const VideoCaps& video)
{
    const std::span<uint8_t> bytes = frame->bytes;
    const size_t size = hasUsualLayout(*frame, video) ? video.info.size : bytes.size();
    const unsigned planes = frame->view.layout->planeCount();
    std::array<gsize, GST_VIDEO_MAX_PLANES> offsets{};
    std::array<gint, GST_VIDEO_MAX_PLANES> strides{};
    for (unsigned plane = 0; plane < planes; ++plane) {
        offsets[plane] = frame->view.planes[plane] - bytes.data();
        strides[plane] = static_cast<gint>(frame->view.strides[plane]);
    }

    const auto giveBack = [](gpointer lent) noexcept { delete static_cast<LentFrame*>(lent); };
    Ref<GstBuffer> buffer(gst_buffer_new_wrapped_full(static_cast<GstMemoryFlags>(0), bytes.data(),
                                                      bytes.size(), 0, size, frame.release(),
                                                      giveBack));
    gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE,
                                   GST_VIDEO_INFO_FORMAT(&video.info), video.format.width,
                                   video.format.height, planes, offsets.data(), strides.data());
    return buffer;
}

} // namespace axv::gst
