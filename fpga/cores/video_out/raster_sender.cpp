#include "fpga/cores/video_out/raster_sender.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv {

RasterSender::RasterSender(const VideoTiming& timing, const RasterSignals& signals,
                           StreamSink& output, Reporter& reporter, uint64_t firstNumber)
    : timing_(timing), signals_(signals), output_(output), reporter_(reporter),
      firstNumber_(firstNumber)
{
    checkTiming(timing);
    signals_.driven |= kFieldId;
}

Flow RasterSender::put(const StreamEvent& event)
{
    if (const auto* describing = std::get_if<Describe>(&event))
        return describe(*describing->description);
    if (std::holds_alternative<Fault>(event) || std::holds_alternative<BackendNote>(event) ||
        (!videoOut_ && !std::holds_alternative<Run>(event)))
        return output_.put(event);
    if (!videoOut_ || std::holds_alternative<ClockedRun>(event))
        throw Error(ErrorKind::Data, "Video Out needs a described AXI4-Stream.");

    if (const auto* run = std::get_if<Run>(&event))
        return take(*run);
    if (const auto* start = std::get_if<FrameStart>(&event))
        return startField(*start);
    if (std::holds_alternative<FrameEnd>(event))
        return finishField();
    if (std::holds_alternative<Silence>(event))
        return sendBlankField();

    // A gap or the end. Either leaves whole rasters behind.
    if (const Flow flow = finishField(); flow != Flow::Ok)
        return flow;
    return output_.put(event);
}

Flow RasterSender::describe(const StreamDescription& description)
{
    const VideoHints& video = description.video;
    const unsigned width = video.width.value_or(timing_.width);
    const unsigned height = video.height.value_or(timing_.height);
    const bool interlaced = video.scan ? *video.scan != Scan::Progressive : timing_.interlaced;
    if (width != timing_.width || height != timing_.height || interlaced != timing_.interlaced)
        throw Error(ErrorKind::Format, "The video is {}x{}{}, but the mode shows {}x{}{}.", width,
                    height, interlaced ? " interlaced" : "", timing_.width, timing_.height,
                    timing_.interlaced ? " interlaced" : "");
    const unsigned pixelsPerClock = std::max(description.bus.pixelsPerClock, 1U);
    const VideoTiming clocks = inClocks(timing_, pixelsPerClock);

    if (const Flow flow = finishField(); flow != Flow::Ok)
        return flow;
    auto clocked = std::make_shared<StreamDescription>(description);
    clocked->bus.protocol = Protocol::Clocked;
    if (const Flow flow = output_.put(Describe{clocked}); flow != Flow::Ok)
        return flow;

    firstField_ = video.firstField.value_or(Field::Top);
    if (cursor_ && cursor_->raster().timing() == clocks)
        return Flow::Ok;
    cursor_.emplace(Raster(clocks, signals_));
    // The raster waits for every line, so any one line is cushion enough.
    videoOut_.emplace(VideoOutSettings{.fifoDepth = 2,
                                       .pixelsPerClock = pixelsPerClock,
                                       .raster = FrameExtent{clocks.width, clocks.fieldHeight()},
                                       .firstPicture = firstNumber_,
                                       .startsLocked = true},
                      output_, reporter_);
    return videoOut_->put(Describe{clocked});
}

Flow RasterSender::startField(const FrameStart& start)
{
    if (const Flow flow = finishField(); flow != Flow::Ok)
        return flow;
    const bool isFirst = cursor_->line().field == 0;
    if (timing_.interlaced && start.field && (*start.field == firstField_) != isFirst) {
        if (const Flow flow = sendBlankField(); flow != Flow::Ok)
            return flow;
    }
    const Flow flow = output_.put(start);
    fieldOwed_ = flow == Flow::Ok;
    return flow;
}

Flow RasterSender::take(const Run& run)
{
    if (run.startsFrame() && sawSof_) {
        if (const Flow flow = finishField(); flow != Flow::Ok)
            return flow;
    }
    if (!run.startsFrame() && !sawSof_)
        return Flow::Ok;
    fieldOwed_ = true;
    if (const Flow flow = sendRows(); flow != Flow::Ok)
        return flow;

    if (cursor_->atRow()) {
        const auto row = std::get<ClockedRun>(cursor_->event());
        if (videoOut_->canPass(run, row)) {
            const Flow flow = videoOut_->pass(run, row);
            if (flow == Flow::Ok) {
                cursor_->advance();
                ++rowsSent_;
            }
            return flow;
        }
    }
    sawSof_ = true;
    // Once the picture is over, what still comes is only counted.
    return videoOut_->put(run);
}

/// Sends what the FIFO has, and stops where the raster needs another row.
Flow RasterSender::sendRows()
{
    while (rowsSent_ < timing_.fieldHeight() && (!cursor_->atRow() || videoOut_->hasLine())) {
        if (const Flow flow = step(); flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

Flow RasterSender::finishField()
{
    if (!fieldOwed_)
        return Flow::Ok;
    if (const Flow flow = sendRows(); flow != Flow::Ok)
        return flow;
    static_cast<void>(videoOut_->put(FrameEnd{}));
    do {
        if (const Flow flow = step(); flow != Flow::Ok)
            return flow;
    } while (!cursor_->atFieldStart());
    fieldOwed_ = sawSof_ = false;
    rowsSent_ = 0;
    return Flow::Ok;
}

Flow RasterSender::sendBlankField()
{
    if (sawSof_) {
        if (const Flow flow = finishField(); flow != Flow::Ok)
            return flow;
    }
    fieldOwed_ = true;
    return finishField();
}

Flow RasterSender::step()
{
    const Flow flow = videoOut_->timingInput().put(cursor_->event());
    if (flow == Flow::Ok) {
        rowsSent_ += cursor_->atRow() ? 1 : 0;
        cursor_->advance();
    }
    return flow;
}

} // namespace axv
