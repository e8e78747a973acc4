#include "gst/buffers/mapped_frame.h"

#include <algorithm>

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

void copyPlaneRows(const FrameView& from, const FrameView& to, unsigned plane)
{
    const size_t rowBytes = from.layout->rowBytes(plane, from.width);
    for (unsigned row = 0; row < from.layout->rowCount(plane, from.height); ++row)
        std::copy_n(from.row(plane, row), rowBytes, to.row(plane, row));
}

} // namespace

const GstVideoCropMeta* cropOf(GstBuffer* buffer, const VideoCaps& caps)
{
    const GstVideoCropMeta* crop = gst_buffer_get_video_crop_meta(buffer);
    const bool applies = crop != nullptr && (crop->x != 0 || crop->y != 0) &&
                         crop->width == caps.format.width && crop->height == caps.format.height;
    return applies ? crop : nullptr;
}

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

    try {
        findPicture(buffer);
    } catch (...) {
        gst_video_frame_unmap(&frame_);
        throw;
    }
}

MappedFrame::~MappedFrame()
{
    const bool written = (frame_.map[0].flags & GST_MAP_WRITE) != 0;
    for (unsigned plane = 0; plane < kMaxPlanes; ++plane) {
        if (written && !copies_[plane].empty())
            copyPlaneRows(view_, mapped_, plane);
    }
    gst_video_frame_unmap(&frame_);
}

void MappedFrame::findPicture(GstBuffer* buffer)
{
    const Layout& layout = *view_.layout;
    const unsigned planes = layout.planeCount();
    for (unsigned plane = 0; plane < planes; ++plane) {
        view_.planes[plane] = static_cast<uint8_t*>(GST_VIDEO_FRAME_PLANE_DATA(&frame_, plane));
        view_.strides[plane] = GST_VIDEO_FRAME_PLANE_STRIDE(&frame_, plane);
        if (view_.planes[plane] == nullptr)
            throw misfit(buffer, caps_);
    }
    if (const GstVideoCropMeta* region = cropOf(buffer, caps_))
        crop(*region);
    mapped_ = view_;

    // Each field of 4:2:0 has chroma rows of its own, so a frame of 4n+2 lines needs one more.
    const bool needsSpareRow = layout.bandLines() == 2 && view_.height % 4 == 2 &&
                               caps_.formatOf(buffer).scan == Scan::Interleaved;
    for (unsigned plane = 0; plane < planes; ++plane) {
        const unsigned rows = layout.rowCount(plane, view_.height);
        if (!holdsRows(plane, rows))
            throw misfit(buffer, caps_);
        if (needsSpareRow && rows < view_.height && !hasSpareRow(plane))
            addSpareRow(plane);
    }
}

void MappedFrame::crop(const GstVideoCropMeta& region)
{
    const Layout& layout = *view_.layout;
    const auto* whole = static_cast<const GstVideoMeta*>(frame_.meta);
    if (whole == nullptr || uint64_t{region.x} + region.width > whole->width ||
        uint64_t{region.y} + region.height > whole->height)
        throw Error(ErrorKind::Format, "A buffer's crop meta at {},{} lies outside its picture.",
                    region.x, region.y);

    const unsigned mosaic = caps_.format.pixels->bayer ? 2 : 1;
    for (const RowLayout& row : layout.rows) {
        if (region.x % std::max(row.groupPixels, mosaic) != 0 ||
            region.y % std::max(layout.bandLines(), mosaic) != 0)
            throw Error(ErrorKind::Format,
                        "A buffer's crop meta at {},{} parts pixels that {} stores together. Put "
                        "a videoconvert before this element.",
                        region.x, region.y, caps_.format.pixels->name);
    }
    for (unsigned plane = 0; plane < layout.planeCount(); ++plane)
        view_.planes[plane] =
            view_.row(plane, layout.rowCount(plane, region.y)) + layout.rowBytes(plane, region.x);
}

bool MappedFrame::holdsRows(unsigned plane, unsigned rows) const
{
    const GstMapInfo& map = frame_.map[frame_.meta != nullptr ? plane : 0];
    const auto rowBytes = static_cast<int64_t>(mapped_.layout->rowBytes(plane, mapped_.width));
    const int64_t first = mapped_.planes[plane] - map.data;
    const int64_t last = first + (int64_t{rows} - 1) * mapped_.strides[plane];
    return std::min(first, last) >= 0 &&
           std::max(first, last) + rowBytes <= static_cast<int64_t>(map.size);
}

/// Whether the row after the plane's last is in the buffer, and is no part of another plane.
bool MappedFrame::hasSpareRow(unsigned plane) const
{
    const Layout& layout = *mapped_.layout;
    const unsigned rows = layout.rowCount(plane, mapped_.height);
    if (!holdsRows(plane, rows + 1))
        return false;
    const uint8_t* end = mapped_.row(plane, rows) + layout.rowBytes(plane, mapped_.width);
    return std::ranges::none_of(mapped_.planes, [&](const uint8_t* other) {
        return other != nullptr && other >= mapped_.row(plane, rows) && other < end;
    });
}

void MappedFrame::addSpareRow(unsigned plane)
{
    const unsigned rows = view_.layout->rowCount(plane, view_.height);
    const size_t rowBytes = view_.layout->rowBytes(plane, view_.width);
    copies_[plane].resize((rows + 1) * rowBytes);
    view_.planes[plane] = copies_[plane].data();
    view_.strides[plane] = static_cast<ptrdiff_t>(rowBytes);
    copyPlaneRows(mapped_, view_, plane);
    // The nearest row of the same field, if it has one.
    std::copy_n(view_.row(plane, rows > 1 ? rows - 2 : 0), rowBytes, view_.row(plane, rows));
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
