#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "fpga/cores/vdma/rate_converter.h"
#include "fpga/frames/frame_buffer_settings.h"
#include "fpga/frames/frame_sink.h"
#include "fpga/transport/stream_outputs.h"
#include "fpga/video/repacker.h"

namespace axv {

/// Writes frames into an emulated VDMA's stores at their timestamps, and sends what its read
/// channel finds there at the refresh rate.
class GenlockedSink : public FrameSink, private StreamSink {
public:
    /// What `board`, if any, cannot be configured for is refused. It gets no frames.
    GenlockedSink(BusSettings bus, const FrameBufferSettings& settings, const OutletOptions& outlet,
                  ElementServices services, std::unique_ptr<FrameSink> board);

    std::string_view backend() const override { return "emulation"; }
    bool accepts(const PixelFormat& pixels) const override { return canCarry(bus_, pixels); }
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& notice) override { outlet_.passOn(notice); }
    Flow drain() override;
    void flush() override;

private:
    /// The frame buffer for one format.
    struct Stage {
        Stage(const VideoFormat& video, GenlockedSink& sender);

        VideoFormat format;
        BusFormat bus;
        Repacker packer;
        std::optional<FrameBuffer> packed; // Made on first use.
        VdmaRateConverter converter;
        uint64_t frames = 0;
        std::optional<Nanoseconds> nextTime;
    };

    /// What a frame brought with it, for which a store has no room.
    struct Baggage {
        uint64_t frame = 0;
        AuxPackets aux;
        bool broken = false;
    };

    Flow put(const StreamEvent& event) override;
    FrameStart withBaggage(FrameStart start);
    void report(const Refresh& refresh);
    ConstFrameView asTdata(const ConstFrameView& frame);
    Flow retire();
    Flow abandonUnless(WaitResult outcome);

    BusSettings bus_;
    FrameBufferSettings settings_;
    std::unique_ptr<FrameSink> board_;
    ElementServices services_;
    StreamOutputs outlet_;
    VideoFormat format_;
    std::unique_ptr<Stage> stage_;
    std::unique_ptr<Stage> nextStage_; // Takes over once stage_ has shown its last frame.
    std::optional<FrameStart> start_;  // Waits for the first line, which shows whose refresh it is.
    std::deque<Baggage> baggage_;      // From the frame that is showing on.
    uint64_t framesWritten_ = 0;
    uint64_t refreshes_ = 0;
};

} // namespace axv
