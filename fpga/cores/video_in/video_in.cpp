#include "fpga/cores/video_in/video_in.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/base/overloaded.h"
#include "fpga/stream/prefetch.h"

namespace axv {

namespace {

/// One beat more than any receiver takes, so that a line that is cut to this is still too long.
constexpr size_t kLongestLine = limits::kSidePixels + 1;

} // namespace

VideoIn::VideoIn(const VideoInSettings& settings, StreamSink& output, Reporter& reporter,
                 TimingDetector* detector)
    : settings_(settings), fifo_(settings), output_(output), reporter_(reporter),
      detector_(detector)
{
}

void VideoIn::setSettings(const VideoInSettings& settings)
{
    fifo_ = FifoLevel(settings);
    settings_ = settings;
}

Flow VideoIn::put(const StreamEvent& event)
{
    flush();
    std::visit(Overloaded{
                   [&](const ClockedRun& run) { take(run); },
                   [&](const Describe& describing) { describe(*describing.description); },
                   [&](const FrameStart& start) { nextStart_ = start; },
                   [&](const FrameEnd&) {
                       sendLine(true);
                       endFrame();
                   },
                   [&](const Fault&) { send(event); },
                   [&](const BackendNote&) { send(event); },
                   [](const Run&) {
                       throw Error(ErrorKind::Data, "Clocked video has AXI4-Stream beats in it.");
                   },
                   [&](const auto& /*silence, gap or end*/) {
                       breakOff();
                       send(event);
                   },
               },
               event);
    return Flow::Ok;
}

void VideoIn::describe(const StreamDescription& description)
{
    sendLine(true);
    endFrame();
    video_ = description.video;
    beatBytes_ = description.beatBytes();
    auto streamed = std::make_shared<StreamDescription>(description);
    streamed->bus.protocol = Protocol::Xilinx;
    send(Describe{std::move(streamed)});
}

void VideoIn::take(const ClockedRun& run)
{
    if (run.clocks == 0)
        return;
    if (detector_ != nullptr)
        detector_->sense(run);
    const uint8_t changed = run.signals ^ levels_.value_or(run.signals & ~kDataEnable);
    const bool active = (run.signals & kDataEnable) != 0;
    if (active && (changed & kDataEnable) != 0)
        sawLineStart_ = levels_.has_value();
    levels_ = run.signals;

    if (!active) {
        if (sawLineStart_ && lineBeats_ > 0)
            wholeLineBeats_ = lineBeats_;
        sendLine(true);
        fifo_.idle(run.clocks);
    }
    // The core waits for a falling edge. Either edge does the same here, at either polarity.
    sofArmed_ |= (changed & (kVsync | kVblank)) != 0;
    const bool startsLine = active && (changed & kDataEnable) != 0;
    if (sofArmed_ && (!active || startsLine))
        endFrame();
    if (startsLine)
        startLine(run.signals);
    if (active && inFrame_)
        append(run);
}

void VideoIn::startLine(uint8_t signals)
{
    const bool startsFrame = std::exchange(sofArmed_, false);
    if (startsFrame)
        start_ = std::exchange(nextStart_, std::nullopt);
    if (detector_ != nullptr && !detector_->locked()) {
        endFrame();
        return;
    }
    if (!startsFrame)
        return;
    inFrame_ = true;
    overflowed_ = false;
    lines_ = 0;
    ++frames_;

    const auto startField = [this](bool isSecond) {
        const Field first = video_.firstField.value_or(Field::Top);
        start_ = start_.value_or(FrameStart{});
        start_->field = start_->field.value_or(isSecond ? opposite(first) : first);
    };
    if (detector_ != nullptr) {
        if (const std::optional<unsigned> detected = detector_->field())
            return startField(*detected != 0);
    }
    if (video_.scan.value_or(Scan::Progressive) != Scan::Progressive)
        startField((signals & kFieldId) != 0);
}

void VideoIn::append(const ClockedRun& run)
{
    const size_t beats = std::min(run.clocks, kLongestLine - lineBeats_);
    if (!run.data.empty() && run.data.size() / beatBytes_ != run.clocks)
        throw Error(ErrorKind::Data, "Clocked video has {} for {} of {} each.",
                    counted(run.data.size(), "byte"), counted(run.clocks, "clock"),
                    counted(beatBytes_, "byte"));
    if (lineBeats_ == 0)
        line_.clear();
    if (run.data.empty())
        line_.resize(line_.size() + beats * beatBytes_);
    else
        line_.insert(line_.end(), run.data.data(), run.data.data() + beats * beatBytes_);
    prefetchLine(run.data.data(), run.data.size(), run.data.size());
    lineBeats_ += beats;
}

void VideoIn::sendLine(bool complete)
{
    if (lineBeats_ == 0)
        return;
    const Run line{line_, lineBeats_, lines_ == 0 ? kUserSof : uint8_t{0}, false, complete};
    const size_t room = settings_.fifoDepth - std::min<size_t>(refusedBeats_, settings_.fifoDepth);
    fifo_.keep(refusedBeats_);
    size_t kept = lineBeats_ - static_cast<size_t>(fifo_.write(lineBeats_));
    if (room == 0)
        kept = 0;

    if (kept > 0) {
        if (lines_ == 0 && start_)
            send(*start_);
        // Beats that a slow reader loses are spread over the line, so its end is taken to survive.
        Run run = line.slice(0, kept);
        run.last = complete;
        if (!offer(run)) {
            kept = std::min(kept, room);
            refused_.push(line.slice(0, kept));
            refusedBeats_ += kept;
        }
        frameSent_ = true;
    }
    const size_t beats = std::exchange(lineBeats_, 0);
    lastLineBeats_ = beats;
    ++lines_;
    if (kept < beats && !std::exchange(overflowed_, true))
        reportOverflow(kept);
}

void VideoIn::reportOverflow(size_t kept)
{
    const double ratio = settings_.clockRatio * (1 - settings_.stall);
    const auto beats = static_cast<unsigned>(lastLineBeats_);
    const std::string cause =
        refusedBeats_ > 0
            ? "The receiver held TREADY low."
            : fmt::format("The stream takes {:.3g} beats a video clock: that needs a depth of {}, "
                          "and blanking long enough to drain it.",
                          ratio, leastFifoDepth(beats, ratio));
    reporter_.fault(
        {.kind = FaultKind::Overflow,
         .frame = frames_ - 1,
         .line = lines_ - 1,
         .message = fmt::format("Video In's FIFO of {} was full and lost {} of {}. {}",
                                settings_.fifoDepth, beats - kept, counted(beats, "beat"), cause)});
}

void VideoIn::endFrame()
{
    inFrame_ = false;
    if (std::exchange(frameSent_, false))
        send(FrameEnd{});
}

void VideoIn::breakOff()
{
    // Data enable never fell, so only its length can show that the last line is whole.
    sendLine(lineBeats_ == wholeLineBeats_ || (video_.width && lineBeats_ == lastLineBeats_));
    levels_.reset();
    nextStart_.reset();
    sofArmed_ = inFrame_ = frameSent_ = false;
}

void VideoIn::flush()
{
    for (; !refused_.empty() && output_.put(refused_.front()) == Flow::Ok; refused_.pop()) {
        if (const auto* run = std::get_if<Run>(&refused_.front()))
            refusedBeats_ -= run->beats;
    }
}

bool VideoIn::offer(const StreamEvent& event)
{
    return refused_.empty() && output_.put(event) == Flow::Ok;
}

void VideoIn::send(const StreamEvent& event)
{
    if (!offer(event))
        refused_.push(event);
}

} // namespace axv
