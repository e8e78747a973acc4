#pragma once

#include "fpga/backend/v4l2/output_queue.h"
#include "fpga/frames/element_services.h"
#include "fpga/video/repacker.h"

namespace axv::v4l2 {

/// Gets upstream's pictures into a form that a configured output port can read.
class BufferImporter {
public:
    static constexpr const char* kRefused =
        "the driver refused upstream's DMA-BUF, which is probably not contiguous";

    BufferImporter(const Port& port, const VideoFormat& video, const ElementServices& services);

    /// Whether a sink should ask upstream for `pixels`: one that needs no copy, if its family has
    /// any.
    static bool prefers(const Port& port, const PixelFormat& pixels);

    /// Whether the video's buffers are the device's byte for byte, but for their strides.
    bool isDirect() const;
    /// The picture where it lies; null, with the reason noted, if the device cannot read that.
    OutgoingRef borrow(const DmaBufFrame& frame, std::optional<Field> field);
    /// The driver would not have what borrow() gave.
    void noteRefusal() { reason_ = kRefused; }

    /// `picture` is what one of the device's buffers holds: a frame, or a field.
    OutgoingRef copy(const ConstFrameView& picture, std::optional<Field> field,
                     BufferRef into) const;
    OutgoingRef copy(const Outgoing& borrowed, BufferRef into) const;
    /// Counts a copied frame, and logs `reason`, or else why it was not borrowed.
    void countCopy(const char* reason = nullptr);

private:
    const char* obstacleTo(const DmaBufPlanes& planes) const;

    const Port& port_;
    VideoFormat video_;
    const ElementServices& services_;
    Repacker packer_;
    const char* reason_ = nullptr;
};

} // namespace axv::v4l2
