#pragma once

#include <optional>

#include "fpga/cores/video_out/video_out.h"
#include "fpga/stream/raster_cursor.h"

namespace axv {

/// A timing generator and Video Out whose clock is the stream: UG934 lines in, clocked video out,
/// with no simulation to run. Each frame or field in gives exactly one raster or field of one,
/// from its first line to its last and then FrameEnd, however the frame was damaged.
class RasterSender : public StreamSink {
public:
    /// `timing` counts pixels. The field signal is always driven. Faults number the fields from
    /// `firstNumber`.
    RasterSender(const VideoTiming& timing, const RasterSignals& signals, StreamSink& output,
                 Reporter& reporter, uint64_t firstNumber = 0);

    /// Describe comes first, and goes on with the protocol Clocked. It throws if the video does not
    /// fit the timing, or the timing is not whole clocks: for those, send one pixel per clock.
    /// After anything but Ok, offer the same event again and the raster goes on where it stopped.
    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override { return output_.whyBlocked(); }

private:
    Flow describe(const StreamDescription& description);
    Flow startField(const FrameStart& start);
    Flow take(const Run& run);
    Flow sendRows();
    Flow finishField();
    Flow sendBlankField();
    Flow step();

    VideoTiming timing_;
    RasterSignals signals_;
    StreamSink& output_;
    Reporter& reporter_;
    uint64_t firstNumber_;
    Field firstField_ = Field::Top;
    std::optional<RasterCursor> cursor_;
    std::optional<VideoOut> videoOut_;
    bool fieldOwed_ = false; // A frame has begun whose raster has not ended.
    bool sawSof_ = false;
    unsigned rowsSent_ = 0;
};

} // namespace axv
