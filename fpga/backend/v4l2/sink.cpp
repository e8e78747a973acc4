#include "fpga/backend/v4l2/sink.h"

#include <algorithm>

#include "fpga/backend/v4l2/device_faults.h"
#include "fpga/backend/v4l2/dv_timings.h"
#include "fpga/base/error.h"
#include "fpga/frames/fields.h"

namespace axv::v4l2 {

namespace {

/// One that is being read, and its successor.
constexpr size_t kMostUnsent = 2;
/// And one that a parked DMA may be repeating.
constexpr unsigned kMostHeld = kMostUnsent + 1;
/// A frame that is shorter than a system call is always late, and is repeated until the next.
constexpr unsigned kMostSubmissions = 3;
/// Far longer than the pictures that are queued take to go out.
constexpr Nanoseconds kLongestPausedWait = std::chrono::seconds(1);

/// Cores take a new size only when they start, and Linux stops them only once both nodes have
/// stopped. A receiver of ours does that when it sees the pads change, and then waits for us.
void awaitReceiverStop(const std::string& path, Waiter& waiter, Nanoseconds patience)
{
    constexpr Nanoseconds kStep = std::chrono::milliseconds(10);
    const VideoNode receiver(path);
    for (Nanoseconds waited{}; waited < patience && receiver.isInUse(Direction::Capture);
         waited += kStep) {
        if (waiter.sleep(kStep) != Flow::Ok)
            return;
    }
}

} // namespace

Sink::Sink(std::shared_ptr<const VideoNode> node, const PortOptions& options,
           ElementServices services)
    : port_(std::move(node), Direction::Output, Route::Origin::Any, options.bus),
      timeout_(options.timeout), services_(std::move(services)),
      watchdog_(services_.waiter, timeout_)
{
    port_.learnFormats();
}

bool Sink::accepts(const PixelFormat& pixels) const
{
    return BufferImporter::prefers(port_, pixels);
}

std::vector<VideoHints> Sink::preferredFormats() const
{
    std::vector<VideoHints> sizes;
    for (const v4l2_dv_timings& timings : outputTimings(port_.node())) {
        const VideoHints size{.width = uint32_t{timings.bt.width},
                              .height = uint32_t{timings.bt.height},
                              .scan = timings.bt.interlaced != 0 ? Scan::Interleaved
                                                                 : Scan::Progressive};
        if (std::ranges::count(sizes, size) == 0)
            sizes.push_back(size);
    }
    return sizes;
}

void Sink::configure(const VideoFormat& format)
{
    finishStream();
    queue_.reset();
    parked_.clear();
    format_ = format;
    chooseOutputTimings(port_.node(), format);
    port_.route().connect();
    const PadFormat before = port_.route().empty() ? PadFormat{} : port_.route().format();
    port_.configure(format);
    if (!port_.route().farNode().empty() && !agree(before, port_.route().format()))
        awaitReceiverStop(port_.route().farNode(), services_.waiter,
                          timeout_.value_or(kUsualTimeout));
    if (!format.rate.isZero())
        port_.node().askForRate(Direction::Output, format.rate);
    importer_.emplace(port_, format, services_);
    queue_.emplace(port_, kMostHeld);
    watchdog_.reset();
    stridesAreFixed_ = false;
}

/// The device is in the middle of a picture, on average.
Nanoseconds Sink::renderDelay() const
{
    const Fraction rate = port_.node().rate(Direction::Output).value_or(format_.rate);
    return rate.isZero() ? Nanoseconds() : timeOfFrame(1, rate) / (port_.carriesFields() ? 4 : 2);
}

/// A driver changes its format only between streams, and a stream's end takes its buffers back.
void Sink::finishStream()
{
    // Caps come in PAUSED too, where a wait without end would keep the pipeline from playing.
    if (!queue_ || sendTheRest(true) != Flow::TimedOut)
        return;
    if (const size_t unsent = countUnsent(); unsent > 0) {
        services_.reporter.count(Tally::Drops, unsent);
        services_.reporter.lost(
            fmt::format("New caps came in a pause, while {} had yet to take {}.",
                        port_.node().label(), counted(unsent, "frame")));
    }
}

size_t Sink::countUnsent()
{
    const std::vector<OutgoingRef> pictures = unsent();
    if (pictures.empty())
        return 0;
    // The oldest may be on show, or be queued a second time.
    const bool oldestWentOut =
        !port_.node().parks() || (!parked_.empty() && parked_.back() == pictures.front());
    return pictures.size() - (oldestWentOut ? 1 : 0);
}

unsigned Sink::heldDmaBufs() const
{
    return port_.takesDmaBufs() ? kMostHeld : 0;
}

Flow Sink::write(const ConstFrameView& frame, const FrameInfo& info)
{
    frame_ = info.index;
    const auto copyAndSend = [this](const ConstFrameView& picture, const FrameStart& start) {
        const Flow flow = awaitRoom(true);
        if (flow == Flow::Ok)
            send(importer_->copy(picture, start.field, queue_->spare()));
        return flow;
    };
    const Flow flow = port_.carriesFields() ? forEachField(format_, frame, info, copyAndSend)
                                            : copyAndSend(frame, {});
    if (flow == Flow::Ok)
        importer_->countCopy();
    return flow;
}

std::optional<Flow> Sink::writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& info)
{
    frame_ = info.index;
    if (!queue_->imports())
        return std::nullopt;
    if (!std::exchange(stridesAreFixed_, true) && importer_->isDirect() &&
        frame.planes[0].stride != port_.geometry().planes[0].stride) {
        queue_.reset();
        port_.adoptStrides(frame.planes);
        queue_.emplace(port_, kMostHeld);
    }
    const OutgoingRef picture = importer_->borrow(frame, info.field);
    if (!picture)
        return std::nullopt;
    if (const Flow flow = awaitRoom(false); flow != Flow::Ok)
        return flow;
    if (send(picture))
        return Flow::Ok;
    importer_->noteRefusal();
    return std::nullopt;
}

bool Sink::send(const OutgoingRef& picture)
{
    stridesAreFixed_ = true;
    const bool idle = parked_.empty() && queue_->inFlight().empty();
    if (!queue_->submit(picture))
        return false;
    for (unsigned submissions = 1;; ++submissions) {
        if (!idle && port_.node().parks())
            collect();
        auto& inFlight = queue_->inFlight();
        if (idle || !port_.node().parks() || inFlight.size() > 1) {
            inFlight.back().inTime = true;
            return true;
        }
        if (submissions == kMostSubmissions || !queue_->submit(picture))
            return true;
    }
}

bool Sink::collect()
{
    bool any = false;
    while (auto done = queue_->collect()) {
        any = true;
        if (done->inTime)
            parked_.clear();
        if (port_.node().parks() && (parked_.empty() || parked_.back() != done->picture))
            parked_.push_back(std::move(done->picture));
        if (parked_.size() > kMostUnsent)
            parked_.pop_front();
        if (done->damaged)
            services_.reporter.fault(damageFault(port_.node(), frame_));
    }
    if (any && watchdog_.feed())
        services_.reporter.fault(curedStallFault(port_.node(), frame_));
    return any;
}

std::vector<OutgoingRef> Sink::unsent()
{
    std::vector<OutgoingRef> pictures;
    for (const OutputQueue::Submission& submission : queue_->inFlight()) {
        if (pictures.empty() || pictures.back() != submission.picture)
            pictures.push_back(submission.picture);
    }
    return pictures;
}

OutgoingRef Sink::newest()
{
    if (!queue_->inFlight().empty())
        return queue_->inFlight().back().picture;
    return parked_.empty() ? nullptr : parked_.back();
}

bool Sink::holdsUpstreams()
{
    const auto isUpstreams = [](const OutgoingRef& picture) { return !picture->own; };
    return std::ranges::any_of(parked_, isUpstreams) || std::ranges::any_of(unsent(), isUpstreams);
}

/// After the stream has been stopped.
void Sink::resend(const std::vector<OutgoingRef>& pictures)
{
    parked_.clear();
    for (const OutgoingRef& picture : pictures)
        send(picture);
}

Flow Sink::awaitRoom(bool forCopy)
{
    return waitUntil(
        [&] { return unsent().size() < kMostUnsent && (!forCopy || queue_->spare() != nullptr); });
}

Flow Sink::waitUntil(const std::function<bool()>& done, bool leavesPause)
{
    Nanoseconds paused{};
    for (collect(); !done();) {
        // A wait for the node has no timeout in a pause, but a sleep has.
        const bool sleeps = leavesPause && services_.waiter.isPaused();
        Flow flow = sleeps
                        ? Flow::Ok
                        : services_.waiter.waitFor(port_.node().fd(), POLLOUT, watchdog_.slice());
        if (flow == Flow::Ok && collect())
            continue;
        // An error that brings no buffer would end every poll at once.
        if (flow == Flow::Ok)
            flow = services_.waiter.sleep(watchdog_.slice());
        if (flow == Flow::Interrupted)
            return flow;
        if (!sleeps)
            endureSilence();
        else if ((paused += watchdog_.slice()) >= kLongestPausedWait)
            return Flow::TimedOut;
    }
    return Flow::Ok;
}

void Sink::endureSilence()
{
    watchdog_.slicePassed();
    if (watchdog_.faultIsDue()) {
        const std::string& receiver = port_.route().farNode();
        const Fault fault =
            timeoutFault(FaultKind::Blocked, port_.node(), frame_, timeout_,
                         receiver.empty() ? "What it feeds holds TREADY low, or has no clock."
                                          : fmt::format("Its cores run only while {} captures.",
                                                        quote(receiver)));
        services_.reporter.fault(fault);
        throw Error(ErrorKind::Write, "{}", toString(fault));
    }
    const Nanoseconds interval =
        format_.rate.isZero() ? Nanoseconds() : timeOfFrame(1, format_.rate);
    if (queue_->hasFailed())
        services_.reporter.fault(driverFailureFault(port_.node(), frame_));
    else if (!watchdog_.restartIsDue(interval))
        return;
    const std::vector<OutgoingRef> pictures = unsent();
    queue_->stop();
    resend(pictures);
}

Flow Sink::drain()
{
    return queue_ ? sendTheRest(false) : Flow::Ok;
}

Flow Sink::sendTheRest(bool leavesPause)
{
    if (port_.node().parks()) {
        // A buffer may complete as its frame starts, so only its repeat shows that it has gone out.
        if (const OutgoingRef last = newest())
            send(last);
        return waitUntil([this] { return queue_->inFlight().empty(); }, leavesPause);
    }
    // Other drivers keep the last buffer for as long as they show it.
    const Flow flow = waitUntil([this] { return queue_->inFlight().size() <= 1; }, leavesPause);
    if (flow != Flow::Ok || queue_->inFlight().empty())
        return flow;
    const Fraction rate = port_.node().rate(Direction::Output).value_or(VideoFormat{}.rate);
    return services_.waiter.sleep(timeOfFrame(2, rate));
}

Flow Sink::releaseDmaBufs()
{
    if (!queue_ || !holdsUpstreams())
        return Flow::Ok;
    if (const Flow flow = awaitRoom(true); flow != Flow::Ok)
        return flow;
    // The device goes on showing the last picture, so it needs one of its own.
    if (const OutgoingRef last = newest(); last && !last->own) {
        send(importer_->copy(*last, queue_->spare()));
        importer_->countCopy("upstream wants back the buffer that the device is showing");
    }
    return waitUntil([this] { return !holdsUpstreams() || queue_->inFlight().empty(); });
}

std::vector<std::unique_ptr<LentFrame>> Sink::lendDmaBufs(unsigned count)
{
    if (count == 0 || !queue_ || !queue_->imports() || !importer_->isDirect())
        return {};
    // A driver allocates only between streams.
    std::vector<OutgoingRef> pictures = unsent();
    if (pictures.empty() && newest())
        pictures = {newest()};
    auto frames = queue_->lend(count);
    resend(pictures);
    return frames;
}

} // namespace axv::v4l2
