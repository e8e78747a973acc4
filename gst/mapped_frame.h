#pragma once

#include "gst/caps.h"

namespace axv::gst {

/// A buffer's picture, at the strides and offsets of its video meta if it has one.
class MappedFrame {
public:
    /// Throws if the buffer cannot be mapped, or is too small for the picture.
    MappedFrame(GstBuffer* buffer, const VideoCaps& caps, GstMapFlags access);
    ~MappedFrame() { gst_video_frame_unmap(&frame_); }
    MappedFrame(const MappedFrame&) = delete;
    MappedFrame& operator=(const MappedFrame&) = delete;

    const FrameView& view() const { return view_; }

    /// Zeroes the bytes between rows and planes, which filesink writes and checksums cover.
    /// Leaves a layout that somebody else chose alone: its padding may not be padding.
    void clearPadding() const;

private:
    bool fits() const;

    const VideoCaps& caps_;
    GstVideoFrame frame_{};
    FrameView view_;
};

} // namespace axv::gst
