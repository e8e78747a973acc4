#include "gst/mapped_frame.h"

#include <algorithm>

#include "fpga/base/arithmetic.h"
#include "fpga/base/error.h"

namespace axv::gst {

namespace {

Error misfit(GstBuffer* buffer, const VideoCaps& caps)
{
    return {
        ErrorKind::Format,
        "A buffer of {} bytes cannot be read as the {}x{} {} picture of the caps, which takes {} "
        "at the usual strides.",
        gst_buffer_get_size(buffer),
        caps.format.width,
        caps.format.height,
        caps.format.pixels->name,
        caps.info.size};
}

/// gst_video_frame_map() logs a critical where a meta and caps disagree.
bool metaAgrees(GstBuffer* buffer, const GstVideoInfo& info)
{
    const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
    return meta == nullptr || (meta->format == GST_VIDEO_INFO_FORMAT(&info) &&
                               meta->n_planes == GST_VIDEO_INFO_N_PLANES(&info) &&
                               static_cast<gint>(meta->width) >= info.width &&
                               static_cast<gint>(meta->height) >= info.height);
}

} // namespace

MappedFrame::MappedFrame(GstBuffer* buffer, const VideoCaps& caps, GstMapFlags access)
    : caps_(caps), view_{&caps.format.pixels->layout, caps.format.width, caps.format.bufferHeight()}
{
    GstVideoInfo info = caps.info;
    // Bayer video has no GstVideoFormat, so its producers put what they like in the meta.
    if (const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
        meta && caps.format.pixels->bayer)
        info.finfo = gst_video_format_get_info(meta->format);

    const auto flags =
        static_cast<GstMapFlags>(static_cast<int>(access) | GST_VIDEO_FRAME_MAP_FLAG_NO_REF);
    if (info.finfo == nullptr || !metaAgrees(buffer, info) ||
        !gst_video_frame_map(&frame_, &info, buffer, flags))
        throw misfit(buffer, caps);

    for (unsigned plane = 0; plane < view_.layout->planeCount(); ++plane) {
        view_.planes[plane] = static_cast<uint8_t*>(GST_VIDEO_FRAME_PLANE_DATA(&frame_, plane));
        view_.strides[plane] = GST_VIDEO_FRAME_PLANE_STRIDE(&frame_, plane);
    }
    if (!fits()) {
        gst_video_frame_unmap(&frame_);
        throw misfit(buffer, caps);
    }
}

bool MappedFrame::fits() const
{
    const Layout& layout = *view_.layout;
    // Each field of 4:2:0 has chroma rows of its own, so a frame may need one more.
    const unsigned lines = caps_.format.scan == Scan::Interleaved && view_.height % 2 == 0
                               ? roundUp(view_.height, 2 * layout.bandLines())
                               : view_.height;
    for (unsigned plane = 0; plane < layout.planeCount(); ++plane) {
        const GstMapInfo& map = frame_.map[frame_.meta != nullptr ? plane : 0];
        const bool subsampled = layout.rowCount(plane, lines) < lines;
        const int64_t rows = subsampled ? layout.rowCount(plane, lines) : view_.height;
        const auto rowBytes = static_cast<int64_t>(layout.rowBytes(plane, view_.width));
        const int64_t first = view_.planes[plane] - map.data;
        const int64_t last = first + (rows - 1) * view_.strides[plane];
        if (view_.planes[plane] == nullptr || std::min(first, last) < 0 ||
            std::max(first, last) + rowBytes > static_cast<int64_t>(map.size))
            return false;
    }
    return true;
}

void MappedFrame::clearPadding() const
{
    const Layout& layout = *view_.layout;
    const GstVideoInfo& usual = caps_.info;
    const unsigned planes = layout.planeCount();
    for (unsigned plane = 0; plane < planes; ++plane) {
        if (view_.strides[plane] != usual.stride[plane] ||
            view_.planes[plane] != frame_.map[0].data + usual.offset[plane])
            return;
    }

    for (unsigned plane = 0; plane < planes && frame_.map[0].size >= usual.size; ++plane) {
        const size_t rowBytes = layout.rowBytes(plane, view_.width);
        const unsigned rows = layout.rowCount(plane, view_.height);
        const size_t padding = view_.strides[plane] - rowBytes;
        for (unsigned row = 0; padding > 0 && row < rows; ++row)
            std::fill_n(view_.row(plane, row) + rowBytes, padding, 0);
        uint8_t* end =
            frame_.map[0].data + (plane + 1 < planes ? usual.offset[plane + 1] : usual.size);
        std::fill(std::min(view_.row(plane, rows), end), end, 0);
    }
}

} // namespace axv::gst
