#pragma once

#include <deque>
#include <functional>

#include "fpga/backend/v4l2/buffer_importer.h"
#include "fpga/backend/v4l2/watchdog.h"
#include "fpga/frames/frame_sink.h"

namespace axv::v4l2 {

/// Frames to an output node.
///
/// With nothing queued, Xilinx's DMA goes on sending the buffer that the driver has just given
/// back, and the end of such a repeat completes the next buffer, unsent. So a picture is kept until
/// a later one has really gone out, and one that comes late is queued twice.
class Sink : public FrameSink {
public:
    Sink(std::shared_ptr<const VideoNode> node, const PortOptions& options,
         ElementServices services);

    std::string_view backend() const override { return "v4l2"; }
    bool accepts(const PixelFormat& pixels) const override;
    std::vector<VideoHints> preferredFormats() const override;

    void configure(const VideoFormat& format) override;
    bool carriesPresentation() const override { return false; }
    Nanoseconds renderDelay() const override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& /*notice*/) override {}
    Flow drain() override;
    void flush() override {}

    unsigned heldDmaBufs() const override;
    std::optional<Flow> writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& info) override;
    Flow releaseDmaBufs() override;
    std::vector<std::unique_ptr<LentFrame>> lendDmaBufs(unsigned count) override;

private:
    bool send(const OutgoingRef& picture);
    bool collect();
    std::vector<OutgoingRef> unsent();
    void finishStream();
    size_t countUnsent();
    OutgoingRef newest();
    bool holdsUpstreams();
    void resend(const std::vector<OutgoingRef>& pictures);

    Flow awaitRoom(bool forCopy);
    /// With `leavesPause`, a pause that brings no progress ends the wait with TimedOut.
    Flow waitUntil(const std::function<bool()>& done, bool leavesPause = false);
    Flow sendTheRest(bool leavesPause);
    void endureSilence();

    Port port_;
    Timeout timeout_;
    ElementServices services_;

    VideoFormat format_;
    std::optional<BufferImporter> importer_;
    /// What a parked DMA may still be reading. Outlives the stream.
    std::deque<OutgoingRef> parked_;
    std::optional<OutputQueue> queue_;
    Watchdog watchdog_;
    uint64_t frame_ = 0;
    bool stridesAreFixed_ = false;
};

} // namespace axv::v4l2
