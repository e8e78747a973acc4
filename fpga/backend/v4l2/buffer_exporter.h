#pragma once

#include <span>

#include "fpga/backend/v4l2/capture_queue.h"
#include "fpga/frames/element_services.h"
#include "fpga/frames/frame_source.h"
#include "fpga/video/repacker.h"

namespace axv::v4l2 {

/// What a capture port can give, as `video` by default.
FormatOffer offerOf(const Port& port, const VideoHints& video, bool flips);

/// Gets a configured capture port's buffers to downstream: lent if they can be, else copied.
class BufferExporter {
public:
    BufferExporter(const Port& port, const VideoFormat& video, bool flips,
                   const ElementServices& services);

    /// Two if fields are woven into frames.
    size_t partsOfFrame() const { return weaves_ ? 2 : 1; }
    /// How many frames are downstream.
    size_t loans() const { return static_cast<size_t>(loans_.use_count()) - 1; }
    /// Throws, with the reason, unless this queue's buffers can be lent.
    void checkLends(const CaptureQueue& queue) const;

    /// Null if it would have to be copied, or if `mostLoans` are out already.
    const LentFrame* lendable(const Captured& captured, size_t mostLoans) const;
    /// Follows lendable().
    std::unique_ptr<LentFrame> lend(Captured captured) const;
    void copy(std::span<const Captured> parts, const FrameView& target) const;

private:
    const char* obstacle(bool exported) const;

    const Port& port_;
    VideoFormat video_;
    bool flips_;
    bool weaves_;
    const ElementServices& services_;
    Repacker unpacker_;
    std::shared_ptr<const int> loans_ = std::make_shared<int>(); // Each lent frame holds a copy.
    mutable LentFrame lendable_;
};

} // namespace axv::v4l2
