#include "fpga/cores/vdma/write_driver.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"

// The frame count interrupt may mark a frame's start or its end, and the driver does not know
// which. So the proof that the core has left a buffer is the park pointer: each buffer is queued in
// all stores, with the channel parked on a new one, and the core shows that store once it has taken
// it.

namespace axv {

using namespace vdma;

namespace {

// Neither the start of a frame, nor Halted, nor a buffer's return need come with an interrupt.
constexpr Nanoseconds kPollPeriod = std::chrono::milliseconds(1);
constexpr Nanoseconds kPollPeriodForHalt = std::chrono::microseconds(100);
// Longer than vertical blanking: how long a complete frame waits to see if surplus lines follow it.
constexpr Nanoseconds kSofGrace = std::chrono::milliseconds(5);

VdmaWriteDriver::Settings checked(const VdmaChannelDriver& channel,
                                  VdmaWriteDriver::Settings settings)
{
    channel.requireFrameCounter();
    channel.check(settings.geometry);
    if (settings.verticalFlip && !channel.config().verticalFlip)
        throw Error(ErrorKind::Settings, "This VDMA was built without vertical flip.");
    if (settings.buffers < 2)
        throw Error(ErrorKind::Settings, "Capture needs at least two buffers, not {}.",
                    settings.buffers);
    if (channel.config().stores == 1)
        settings.mode = VdmaWriteDriver::Mode::OnDemand;
    return settings;
}

Fault frameWithoutSof()
{
    return {.kind = FaultKind::NoSof,
            .message = "Lines reached the VDMA without SOF, and were dropped. Check that TUSER is "
                       "high on each frame's first pixel."};
}

} // namespace

VdmaWriteDriver::VdmaWriteDriver(CoreAccess core, const VdmaConfig& config, DmaMemory& memory,
                                 const Settings& settings)
    : channel_(core, config, VdmaDirection::Write), settings_(checked(channel_, settings)),
      pool_(memory, settings.buffers,
            static_cast<size_t>(settings.geometry.stride * settings.geometry.lines))
{
    for (const auto& buffer : pool_.buffers())
        channel_.check(settings.geometry, *buffer);
    finished_.reserve(settings.buffers);
}

VdmaWriteDriver::~VdmaWriteDriver()
{
    try {
        stop();
    } catch (const std::exception&) {
        // The buffers are safe, and there is nobody left to tell.
    }
}

void VdmaWriteDriver::start()
{
    if (state_ == State::Running)
        return;
    launch();
    suspendIrqCount();
}

void VdmaWriteDriver::stop()
{
    if (state_ != State::Unknown)
        reset();
    current_ = {};
    queued_ = {};
    finished_.clear();
    landmark_.reset();
}

void VdmaWriteDriver::reset()
{
    state_ = State::Unknown;
    isAway_ = false;
    channel_.resetBeforeReleasing(pool_.buffers());
    state_ = State::Halted;
}

WaitResult VdmaWriteDriver::next(CapturedFrame& frame, Nanoseconds timeout)
{
    frame = {};
    resumeIrqCount();
    const WaitResult result = waitForFrame(timeout);
    suspendIrqCount();
    if (result == WaitResult::Done) {
        frame = std::move(finished_.front());
        finished_.erase(finished_.begin());
    }
    return result;
}

WaitResult VdmaWriteDriver::waitForFrame(Nanoseconds timeout)
{
    const Nanoseconds deadline = channel_.deadlineAfter(timeout);
    for (poll(); finished_.empty(); poll()) {
        const bool haltIsDue = !isLive() && framesCounted_ > nextSequence_;
        const WaitResult result =
            channel_.wait(deadline, haltIsDue ? kPollPeriodForHalt : kPollPeriod);
        if (result != WaitResult::Done)
            return result;
    }
    return WaitResult::Done;
}

bool VdmaWriteDriver::arm()
{
    start();
    return state_ == State::Running;
}

bool VdmaWriteDriver::releaseLastFrame()
{
    // Without another buffer to go to, the core would write the next frame over it.
    if (!current_.buffer || !queued_.buffer)
        return false;
    finishCurrent();
    return true;
}

void VdmaWriteDriver::growTo(unsigned buffers, DmaMemory& memory)
{
    while (pool_.buffers().size() < buffers) {
        auto buffer = memory.allocate(pool_.buffers().front()->size());
        channel_.check(settings_.geometry, *buffer);
        pool_.add(std::move(buffer));
    }
}

bool VdmaWriteDriver::isWithinFrame()
{
    return current_.buffer || (queued_.buffer && channel_.config().stores > 1 &&
                               channel_.currentStore() == queuedStore_);
}

std::string VdmaWriteDriver::whySilent()
{
    if (isStarved())
        return fmt::format("None of the {} capture buffers has been given back.", buffers());
    if (isWithinFrame())
        return "The stream into the VDMA stopped. Check the source and its clock.";
    return "No frame begins at the VDMA: there is no signal, or its frame sync never comes.";
}

void VdmaWriteDriver::poll()
{
    if (state_ == State::Running) {
        const uint32_t status = channel_.status();
        if (channel_.hasFailed(status))
            recover();
        else if (isLive())
            followLive(status);
        else
            followOnDemand(status);
    }
    if (state_ != State::Running)
        launch();
    wasAway_ = false;
}

void VdmaWriteDriver::launch()
{
    if (state_ == State::Unknown)
        reset(); // A process that was killed may have left it running.
    current_ = {};
    queued_ = {.buffer = pool_.borrow()};
    if (!queued_.buffer)
        return;

    state_ = State::Running;
    framesCounted_ = nextSequence_;
    isFirstFrame_ = true;
    currentEndedAt_.reset();
    const uint64_t address = queued_.buffer->address();
    channel_.setVerticalFlip(settings_.verticalFlip);
    queuedStore_ = channel_.parkOnNextStore();
    channel_.run(kFrameCount.of(1) | kFrameIrqEnable.mask() | kErrorIrqEnable.mask() |
                 (isLive() ? 0 : kHaltOnCount.mask()));
    channel_.commit(settings_.geometry, {&address, 1});
}

void VdmaWriteDriver::followOnDemand(uint32_t status)
{
    channel_.addSizeFaults(queued_.faults, status, settings_.geometry, settings_.pixelsPerBeat);
    channel_.acknowledge(status);
    if (kFrameIrq.isSetIn(status)) {
        ++framesCounted_;
        queued_.time = channel_.now();
    }
    if (!kHalted.isSetIn(status))
        return;
    state_ = State::Halted;
    current_ = std::exchange(queued_, {});
    current_.sequence = nextSequence_;
    finishCurrent();
}

void VdmaWriteDriver::followLive(uint32_t status)
{
    if ((status & kSizeErrors) != 0)
        blame(status);
    channel_.acknowledge(status); // Which also thaws the park pointer.
    countFrames(kFrameIrq.in(status));

    if (queued_.buffer && channel_.currentStore() == queuedStore_) {
        promoteQueued();
        if (std::exchange(isFirstFrame_, false))
            skipFramesMissedWhileHalted();
        landmark_ = {current_.sequence, current_.time};
    }
    if (current_.buffer && framesCounted_ > current_.sequence + 1) { // It was overwritten.
        current_.sequence = framesCounted_ - 1;
        current_.time = channel_.now();
        landmark_ = {current_.sequence, current_.time};
    }
    if (currentEndedAt_ && channel_.now() - *currentEndedAt_ >= kSofGrace)
        finishCurrent();
    if (!queued_.buffer)
        queueBuffer();
}

void VdmaWriteDriver::blame(uint32_t status)
{
    const auto addTo = [&](CapturedFrame& frame) {
        if (frame.buffer)
            channel_.addSizeFaults(frame.faults, status, settings_.geometry,
                                   settings_.pixelsPerBeat);
    };
    if (queued_.buffer && channel_.currentStore() == queuedStore_) {
        addTo(queued_);
        return;
    }
    addTo(current_);
    // The last frame has long been complete, so these are not its lines but the next one's.
    if (!current_.buffer && !isFirstFrame_ && kSofLate.isSetIn(status))
        queued_.loss = frameWithoutSof();
    // The pointer tells only of the first error. If they had time to pile up, and the core has
    // moved on meanwhile, the later frame is suspect too.
    if (wasAway_ && queued_.buffer) {
        std::vector<Fault> suspected;
        channel_.addSizeFaults(suspected, status, settings_.geometry, settings_.pixelsPerBeat);
        channel_.acknowledge(status & kErrors);
        if (channel_.currentStore() == queuedStore_)
            queued_.faults = std::move(suspected);
    }
}

void VdmaWriteDriver::queueBuffer()
{
    queued_ = {.buffer = pool_.borrow()};
    if (!queued_.buffer)
        return;
    const uint64_t address = queued_.buffer->address();
    channel_.commit(settings_.geometry, {&address, 1});
    queuedStore_ = channel_.parkOnNextStore();
    // A count from before the commit may be the start of one more frame in the current buffer.
    takeFrameInterrupt();
    currentEndedAt_.reset();
}

void VdmaWriteDriver::countFrames(uint32_t frames)
{
    framesCounted_ += frames;
    // With a buffer queued, a start would move the park pointer. So unless that moves, this is an
    // end.
    if (frames > 0 && current_.buffer && queued_.buffer && !currentEndedAt_)
        currentEndedAt_ = channel_.now();
}

void VdmaWriteDriver::takeFrameInterrupt()
{
    const uint32_t interrupt = channel_.status() & kFrameIrq.mask();
    channel_.acknowledge(interrupt);
    countFrames(kFrameIrq.in(interrupt));
}

/// Where no interrupt marks a frame's end, only the time tells such a frame from surplus lines.
bool VdmaWriteDriver::hasMissedSof() const
{
    return !wasAway_ && !settings_.frameRate.isZero() &&
           std::ranges::count(current_.faults, FaultKind::SofLate, &Fault::kind) > 0 &&
           channel_.now() - current_.time >= timeOfFrame(3, settings_.frameRate) / 2;
}

void VdmaWriteDriver::promoteQueued()
{
    if (hasMissedSof())
        queued_.loss = frameWithoutSof();
    finishCurrent();
    current_ = std::exchange(queued_, {});
    const unsigned lost = current_.loss ? 1 : 0; // The core's counter missed it too.
    current_.sequence = nextSequence_ + lost;
    framesCounted_ += lost;
    current_.time = channel_.now();
}

void VdmaWriteDriver::skipFramesMissedWhileHalted()
{
    // In free run each completion is also a start, so a count of either lacks only the first start.
    if (channel_.config().write.frameSync == FrameSyncSource::None)
        framesCounted_ = std::max(framesCounted_, current_.sequence + 1);
    if (!landmark_ || settings_.frameRate.isZero())
        return;

    const Nanoseconds halfFrame = timeOfFrame(1, settings_.frameRate) / 2;
    const uint64_t byTime =
        landmark_->sequence +
        frameAtTime(current_.time - landmark_->time + halfFrame, settings_.frameRate);
    const uint64_t missed = byTime - std::min(byTime, current_.sequence);
    current_.sequence += missed;
    framesCounted_ += missed;
}

void VdmaWriteDriver::finishCurrent()
{
    currentEndedAt_.reset();
    if (!current_.buffer)
        return;
    nextSequence_ = current_.sequence + 1;
    for (Fault& fault : current_.faults)
        fault.frame = current_.sequence;
    finished_.push_back(std::exchange(current_, {}));
}

void VdmaWriteDriver::recover()
{
    if (!current_.buffer || (queued_.buffer && channel_.currentStore() == queuedStore_))
        promoteQueued();
    current_.faults.push_back(channel_.failure(current_.buffer->address()));
    reset();
    finishCurrent();
    queued_ = {};
}

// Between calls nobody takes the interrupts, so the core's counter is left to count the frames.
void VdmaWriteDriver::suspendIrqCount()
{
    if (state_ != State::Running || !isLive())
        return;
    channel_.setFrameCount(kFrameCount.max());
    takeFrameInterrupt();
    isAway_ = true;
}

void VdmaWriteDriver::resumeIrqCount()
{
    wasAway_ = std::exchange(isAway_, false);
    if (!wasAway_)
        return;
    const uint32_t status = channel_.status();
    channel_.acknowledge(status & kFrameIrq.mask());
    channel_.setFrameCount(1);
    countFrames(kFrameCount.max() * (1 + kFrameIrq.in(status)) - kFramesLeft.in(status));
}

} // namespace axv
