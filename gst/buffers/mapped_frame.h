#pragma once

#include <array>

#include "gst/caps/caps.h"

namespace axv::gst {

/// The buffer's crop meta, if the caps describe what that leaves of a larger picture.
const GstVideoCropMeta* cropOf(GstBuffer* buffer, const VideoCaps& caps);

/// A buffer's picture, at the strides and offsets of its video meta and within its cropOf().
class MappedFrame {
public:
    /// Throws if the buffer cannot be mapped, or is too small for the picture.
    MappedFrame(GstBuffer* buffer, const VideoCaps& caps, GstMapFlags access);
    ~MappedFrame();
    MappedFrame(const MappedFrame&) = delete;
    MappedFrame& operator=(const MappedFrame&) = delete;

    const FrameView& view() const { return view_; }

    /// Zeroes the bytes between rows and planes, which filesink writes and checksums cover.
    /// Leaves a layout that somebody else chose alone: its padding may not be padding.
    void clearPadding() const;

private:
    void findPicture(GstBuffer* buffer);
    void crop(const GstVideoCropMeta& region);
    bool holdsRows(unsigned plane, unsigned rows) const;
    bool hasSpareRow(unsigned plane) const;
    void addSpareRow(unsigned plane);

    const VideoCaps& caps_;
    GstVideoFrame frame_{};
    FrameView view_;
    FrameView mapped_;
    /// The planes for which `view_` shows a copy that has a spare row.
    std::array<AlignedBytes, kMaxPlanes> copies_;
};

} // namespace axv::gst
