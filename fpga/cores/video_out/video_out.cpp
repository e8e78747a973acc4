#include "fpga/cores/video_out/video_out.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

VideoOut::VideoOut(const VideoOutSettings& settings, StreamSink& output, Reporter& reporter)
    : settings_(settings), output_(output), reporter_(reporter), raster_(settings.raster)
{
    if (settings.fifoDepth < 2)
        throw Error(ErrorKind::Settings, "Video Out's FIFO must be at least 2 deep, not {}.",
                    settings.fifoDepth);
}

Flow VideoOut::put(const StreamEvent& event)
{
    Flow flow = Flow::Ok;
    if (const auto* run = std::get_if<Run>(&event)) {
        flow = takeRun(*run);
    } else if (std::holds_alternative<FrameEnd>(event) || std::holds_alternative<End>(event)) {
        endArrival();
        ended_ = std::holds_alternative<End>(event);
    } else if (std::holds_alternative<Gap>(event)) {
        fifo_.clear();
        level_ = 0;
        arrival_ = {};
        locked_ = false;
    } else if (const auto* describing = std::get_if<Describe>(&event)) {
        expect(describing->description->video);
    } else if (const auto* fault = std::get_if<Fault>(&event)) {
        reporter_.fault(*fault);
    }
    started_ = started_ || primed();
    return flow;
}

void VideoOut::expect(const VideoHints& video)
{
    if (!video.width || !video.height)
        return;
    const bool interlaced = video.scan.value_or(Scan::Progressive) != Scan::Progressive;
    stream_ = {ceilDiv(*video.width, settings_.pixelsPerClock),
               *video.height / (interlaced ? 2 : 1)};
    judgeSize();
}

Flow VideoOut::takeRun(const Run& run)
{
    if (run.startsFrame())
        endArrival();
    const bool surplus = arrival_.open && raster_ && arrival_.extent.lines >= raster_->lines;
    const bool wanted = run.startsFrame() || (arrival_.open && !arrival_.dropping && !surplus);
    // Runs are taken whole, and a line that is longer than the FIFO streams through it.
    if (wanted && level_ >= settings_.fifoDepth && hasLine())
        return Flow::TimedOut;

    if (surplus && !std::exchange(arrival_.dropping, true) && !sizeIsWrong_)
        report({.kind = FaultKind::SofLate,
                .expected = raster_->lines,
                .message = "The frame has more lines than Video Out's timing; they are dropped."},
               raster_->lines);
    if (wanted)
        store(run);
    count(run);
    return Flow::Ok;
}

void VideoOut::count(const Run& run)
{
    if (run.startsFrame())
        arrival_ = {.open = true};
    arrival_.beats += run.beats;
    if (!run.last)
        return;
    if (arrival_.extent.lines++ == 0)
        arrival_.extent.lineBeats = arrival_.beats;
    arrival_.beats = 0;
}

void VideoOut::store(const Run& run)
{
    if (fifo_.empty() || fifo_.back().complete) {
        Line& line = fifo_.push();
        line.data.clear();
        line.beats = 0;
        line.startsFrame = run.startsFrame();
    }
    Line& line = fifo_.back();
    line.data.insert(line.data.end(), run.data.begin(), run.data.end());
    line.beats += run.beats;
    line.complete = run.last || line.beats > (raster_ ? raster_->lineBeats : limits::kSidePixels);
    level_ += run.beats;
}

void VideoOut::endArrival()
{
    if (!std::exchange(arrival_.open, false))
        return;
    if (!fifo_.empty())
        fifo_.back().complete = true;
    if (arrival_.extent.lines == 0)
        return;
    // One odd frame among good ones is a framing fault. Two alike are a stream of another size.
    const bool repeated = std::exchange(stream_, arrival_.extent) == arrival_.extent;
    if (repeated || !sizeWasRight_ || raster_ == stream_)
        judgeSize();
}

void VideoOut::judgeSize()
{
    if (!stream_ || !raster_)
        return;
    const bool wasWrong = std::exchange(sizeIsWrong_, *stream_ != *raster_);
    sizeWasRight_ = !sizeIsWrong_;
    if (sizeIsWrong_ && !wasWrong)
        reporter_.fault({.kind = FaultKind::Raster, .message = whyUnlocked()});
}

std::string VideoOut::whyUnlocked() const
{
    const unsigned pixels = settings_.pixelsPerClock;
    if (sizeIsWrong_)
        return fmt::format("Video Out cannot lock: the stream is {}x{} and the timing is {}x{}.",
                           stream_->lineBeats * pixels, stream_->lines, raster_->lineBeats * pixels,
                           raster_->lines);
    if (!started_)
        return "Video Out is waiting for SOF and then for its FIFO to be half full.";
    return pictures_ == 0 ? "Video Out's timing generator is not running."
                          : "Video Out is waiting for a frame to be ready when a picture starts.";
}

bool VideoOut::hasLine() const
{
    return !fifo_.empty() && fifo_[0].complete;
}

bool VideoOut::primed() const
{
    // A frame may be smaller than half the FIFO.
    return hasLine() && (2 * level_ >= settings_.fifoDepth || !arrival_.open ||
                         fifo_.size() > arrival_.extent.lines + 1 ||
                         (raster_ && arrival_.extent.lines >= raster_->lines));
}

bool VideoOut::startsPicture(const ClockedRun& run) const
{
    return picture_.lines == 0 || ((run.signals ^ levels_) & (kVsync | kVblank)) != 0;
}

bool VideoOut::canPass(const Run& line, const ClockedRun& row) const
{
    return locked_ && fifo_.empty() && arrival_.open && !arrival_.dropping && arrival_.beats == 0 &&
           !line.startsFrame() && !startsPicture(row) && line.last && line.beats == row.clocks;
}

Flow VideoOut::pass(const Run& line, const ClockedRun& row)
{
    const Flow flow = output_.put(ClockedRun{line.data, row.clocks, row.signals});
    if (flow == Flow::Ok) {
        count(line);
        follow(row);
    }
    return flow;
}

Flow VideoOut::drive(const StreamEvent& event)
{
    const auto* run = std::get_if<ClockedRun>(&event);
    if (run != nullptr ? startsPicture(*run) : std::holds_alternative<FrameEnd>(event))
        endPicture();
    if (run == nullptr)
        return output_.put(event);

    const bool shown = (run->signals & kDataEnable) != 0 && prepareRow(picture_.lines, run->clocks);
    ClockedRun filled{{}, run->clocks, run->signals};
    if (shown)
        filled.data = fifo_.front().data;
    const Flow flow = output_.put(filled);
    if (flow != Flow::Ok)
        return flow;
    if (shown)
        popLine();
    follow(*run);
    return flow;
}

void VideoOut::follow(const ClockedRun& run)
{
    levels_ = run.signals;
    if ((run.signals & kDataEnable) == 0)
        return;
    picture_.lineBeats = run.clocks;
    ++picture_.lines;
}

void VideoOut::endPicture()
{
    if (picture_.lines == 0)
        return;
    ++pictures_;
    const FrameExtent ended = std::exchange(picture_, {});
    if (std::exchange(raster_, ended) != ended)
        judgeSize();
}

bool VideoOut::prepareRow(unsigned row, uint64_t clocks)
{
    if (row == 0) {
        if (!fifo_.empty() && !fifo_.front().startsFrame)
            dropFrame();
        if (sizeIsWrong_ && !fifo_.empty()) {
            // A frame a raster keeps the sender moving, so that a right size can come.
            popLine();
            dropFrame();
        }
        locked_ = !sizeIsWrong_ && (locked_ || primed());
    }
    if (!locked_)
        return false;

    locked_ = hasLine() && fifo_.front().startsFrame == (row == 0) && fifo_.front().beats == clocks;
    if (!locked_)
        giveUpFrame(row, clocks);
    return locked_;
}

void VideoOut::giveUpFrame(unsigned row, uint64_t clocks)
{
    const unsigned pixels = settings_.pixelsPerClock;
    std::optional<Fault> fault;
    if (row > 0 && (fifo_.empty() ? !arrival_.open : fifo_.front().startsFrame)) {
        fault = {.kind = FaultKind::SofEarly,
                 .expected = raster_ ? std::optional(raster_->lines) : std::nullopt,
                 .observed = row,
                 .message = "The frame has fewer lines than Video Out's timing."};
    } else if (hasLine()) {
        const uint64_t beats = fifo_.front().beats;
        fault = {.kind = beats < clocks ? FaultKind::EolEarly : FaultKind::EolLate,
                 .expected = clocks * pixels,
                 .observed = beats * pixels,
                 .message =
                     fmt::format("A line of {} pixels does not fit Video Out's timing of {}.",
                                 beats * pixels, clocks * pixels)};
        popLine();
    } else if (!ended_) {
        fault = {.kind = FaultKind::Underflow,
                 .message = "Video Out's FIFO ran empty: the stream is slower than the raster."};
    }
    dropFrame();
    if (fault)
        report(*fault, row);
}

void VideoOut::popLine()
{
    level_ -= fifo_.front().beats;
    fifo_.pop();
}

void VideoOut::dropFrame()
{
    while (!fifo_.empty() && !fifo_.front().startsFrame)
        popLine();
    arrival_.dropping |= fifo_.empty();
}

void VideoOut::report(Fault fault, unsigned row)
{
    fault.frame = settings_.firstPicture + pictures_;
    fault.line = row;
    reporter_.fault(fault);
}

} // namespace axv
