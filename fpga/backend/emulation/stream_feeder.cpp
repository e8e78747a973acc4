#include "fpga/backend/emulation/stream_feeder.h"

#include <utility>

namespace axv {

namespace {

/// Longer than the capture driver polls, around each SOF...
constexpr Nanoseconds kBlanking = std::chrono::milliseconds(2);
/// ...and than it waits for surplus lines, after a frame that may be the last for a while.
constexpr Nanoseconds kSettling = std::chrono::milliseconds(10);

} // namespace

StreamFeeder::StreamFeeder(Scheduler& scheduler, StreamSource& input, StreamSink& output,
                           Timeout timeout, Reporter& reporter, std::function<void()> onEnd)
    : Model(scheduler), input_(input), output_(scheduler), timeout_(timeout), reporter_(reporter),
      onEnd_(std::move(onEnd))
{
    output_.connect(output);
}

/// The next event that is not a notice, into event_.
Flow StreamFeeder::fetch()
{
    while (!event_) {
        StreamEvent event;
        if (const Flow flow = input_.next(event, timeout_); flow != Flow::Ok)
            return flow;
        if (const auto* fault = std::get_if<Fault>(&event))
            reporter_.fault(*fault);
        else if (const auto* note = std::get_if<BackendNote>(&event))
            reporter_.passOn(*note);
        else
            event_ = std::move(event);
        paused_ = false;
    }
    return Flow::Ok;
}

WaitResult StreamFeeder::describe(StreamDescription& description)
{
    for (;; event_.reset()) {
        const Flow flow = fetch();
        if (flow != Flow::Ok)
            return flow == Flow::End        ? WaitResult::End
                   : flow == Flow::TimedOut ? WaitResult::Blocked
                                            : WaitResult::Interrupted;
        if (const auto* describe = std::get_if<Describe>(&*event_)) {
            description_ = description = *describe->description;
            changed_ = playing_ = false;
            event_.reset();
            return WaitResult::Done;
        }
    }
}

void StreamFeeder::restartCount()
{
    playing_ = true;
    frames_ = 0;
    sofIsDue_ = hadSof_ = false;
    while (!starts_.empty())
        starts_.pop();
}

FrameStart StreamFeeder::startOf(uint64_t frame)
{
    while (!starts_.empty() && frames_ - starts_.size() < frame)
        starts_.pop();
    return !starts_.empty() && frames_ - starts_.size() == frame ? starts_.front() : FrameStart{};
}

Nanoseconds StreamFeeder::nextWork() const
{
    return playing_ && !output_.stalled() && !scheduler().isDelaying() ? dueAt_ : kNever;
}

bool StreamFeeder::pausedFor(Nanoseconds pause)
{
    if (!std::exchange(paused_, true))
        dueAt_ = scheduler().now() + pause;
    return dueAt_ <= scheduler().now();
}

void StreamFeeder::step()
{
    if (const Flow flow = fetch(); flow != Flow::Ok) {
        scheduler().suspend(flow);
        return;
    }

    if (const auto* run = std::get_if<Run>(&*event_)) {
        play(*run);
        return;
    }
    if (std::holds_alternative<End>(*event_) && !paused_ && onEnd_)
        onEnd_();
    if (const auto* start = std::get_if<FrameStart>(&*event_))
        nextStart_ = *start;
    else if (!pausedFor(kSettling))
        return;

    const auto* describe = std::get_if<Describe>(&*event_);
    if (describe != nullptr && *describe->description != description_) {
        changed_ = true;
        frameBeats_ = lastFrameBeats_ = 0;
        playing_ = false;
        scheduler().suspend(Flow::TimedOut);
        return;
    }
    const StreamEvent event = *std::exchange(event_, std::nullopt);
    sofIsDue_ |= std::holds_alternative<FrameEnd>(event) && hadSof_;
    const auto* end = std::get_if<End>(&event);
    mayEndAnywhere_ = end != nullptr && end->how != End::How::Closed;
    if (const auto* silence = std::get_if<Silence>(&event))
        reporter_.fault(silenceFault(silence->duration, frames_));
    else if (end != nullptr && end->how == End::How::Cut)
        reporter_.lost(end->loss);
    else if (end != nullptr && end->how == End::How::Unmarked &&
             (inLine_ || frameBeats_ < lastFrameBeats_))
        reporter_.lost("The stream is cut short in its last frame, so that frame is lost.");
    else if (end != nullptr && !end->loss.empty())
        reporter_.warn(end->loss);
}

/// Before it ends the wait, it gives the driver time to hand out the last frame.
bool StreamFeeder::isHeld()
{
    if (gate_ == nullptr || gate_->admits(frames_)) {
        settled_ = false;
        return false;
    }
    if (std::exchange(settled_, true))
        scheduler().suspend(Flow::TimedOut);
    else
        dueAt_ = scheduler().now() + kSettling;
    return true;
}

void StreamFeeder::play(const Run& run)
{
    // A DMA that interrupts only at SOF has to be told that the frame before this one is over.
    if (sofIsDue_ && !run.startsFrame() && !std::exchange(settled_, true)) {
        scheduler().suspend(Flow::TimedOut);
        return;
    }
    if ((run.startsFrame() && (!pausedFor(kBlanking) || isHeld())) || !output_.put(run))
        return;
    if (run.startsFrame())
        lastFrameBeats_ = std::exchange(frameBeats_, 0);
    frameBeats_ += run.beats;
    inLine_ = !run.last;
    // As the driver does, count the first of any frames without SOF.
    if (std::exchange(sofIsDue_, false) || run.startsFrame()) {
        hadSof_ = run.startsFrame();
        settled_ = false;
        starts_.push() = std::exchange(nextStart_, {});
        ++frames_;
        dueAt_ = scheduler().now() + kBlanking;
    }
    event_.reset();
}

} // namespace axv
