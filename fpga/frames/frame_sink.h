#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "fpga/base/flow.h"
#include "fpga/frames/frame_info.h"
#include "fpga/frames/lent_frame.h"
#include "fpga/stream/stream.h"
#include "fpga/video/video_format.h"

namespace axv {

/// The frame seam, as a sink element sees it. One thread at a time calls it.
///
/// A sink that makes no progress for its timeout reports a fault and throws, so no call returns
/// Flow::TimedOut. Flow::End means that nobody takes its stream any more.
class FrameSink {
public:
    virtual ~FrameSink() = default;

    /// For `active-backend`.
    virtual std::string_view backend() const = 0;

    /// Whether its settings allow this memory format at all.
    virtual bool accepts(const PixelFormat& pixels) const = 0;
    /// Whether upstream is to be asked for it before those for which this is false.
    virtual bool prefers(const PixelFormat& /*pixels*/) const { return false; }
    /// The sizes, rates and scans to ask upstream for, best first; none if it has no wish.
    virtual std::vector<VideoHints> preferredFormats() const { return {}; }
    /// Throws, with the reason, if it cannot send this video. May be called again between frames.
    virtual void configure(const VideoFormat& format) = 0;
    /// If not, a change of the format's Presentation alone does not bring a configure().
    virtual bool carriesPresentation() const { return true; }
    /// How long a frame of the configured video waits on average, from write() until it starts to
    /// leave.
    virtual Nanoseconds renderDelay() const { return {}; }

    /// Has finished with `frame` when it returns, whatever the outcome.
    virtual Flow write(const ConstFrameView& frame, const FrameInfo& info) = 0;
    /// A Fault or BackendNote, which goes out before the next frame. Never waits.
    virtual void passOn(const StreamEvent& notice) = 0;
    /// Sends what it still holds, and the end of the stream.
    virtual Flow drain() = 0;
    /// Forgets what it holds: the next frame does not follow on from the last.
    virtual void flush() = 0;

    /// How many of upstream's DMA-BUFs it keeps at a time; 0 if it imports none.
    virtual unsigned heldDmaBufs() const { return 0; }
    /// Sends a picture from where it lies. Empty if the device cannot: write() then gets it.
    virtual std::optional<Flow> writeDmaBuf(const DmaBufFrame& /*frame*/, const FrameInfo& /*info*/)
    {
        return std::nullopt;
    }
    /// Lets go of upstream's DMA-BUFs, once they have been sent.
    virtual Flow releaseDmaBufs() { return Flow::Ok; }
    /// New DMA-BUFs in the configured format that writeDmaBuf() takes, for upstream to draw in.
    virtual std::vector<std::unique_ptr<LentFrame>> lendDmaBufs(unsigned /*count*/) { return {}; }
};

} // namespace axv
