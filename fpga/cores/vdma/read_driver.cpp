#include "fpga/cores/vdma/read_driver.h"

#include <array>
#include <utility>

namespace axv {

using namespace vdma;

namespace {

// Neither Halted nor the start of a frame need come with an interrupt.
constexpr Nanoseconds kReadPollPeriod = std::chrono::milliseconds(1);
constexpr Nanoseconds kPollPeriodAfterInterrupt = std::chrono::microseconds(100);

} // namespace

VdmaReadDriver::VdmaReadDriver(CoreAccess core, const VdmaConfig& config, Reporter& reporter,
                               uint64_t firstFrame)
    : channel_(core, config, VdmaDirection::Read), reporter_(reporter), frames_(firstFrame)
{
}

VdmaReadDriver::~VdmaReadDriver()
{
    try {
        stop();
    } catch (const std::exception&) {
        // The buffers are safe, and there is nobody left to tell.
    }
}

bool VdmaReadDriver::canTake(const VdmaFrame& frame) const
{
    return channel_.canTake(frame.geometry, *frame.buffer, frame.offset);
}

void VdmaReadDriver::send(VdmaFrame frame)
{
    submit(std::move(frame), Mode::Once);
}

void VdmaReadDriver::show(VdmaFrame frame)
{
    submit(std::move(frame), Mode::Continuous);
}

void VdmaReadDriver::submit(VdmaFrame frame, Mode mode)
{
    channel_.check(frame.geometry, *frame.buffer, frame.offset);
    if (mode == Mode::Once || channel_.config().stores == 1)
        channel_.requireFrameCounter();
    if (pending_.buffer || (mode_ == Mode::Continuous && mode == Mode::Once))
        stop();
    if (mode_ == Mode::Unknown)
        channel_.reset(); // A process that was killed may have left it running.

    pending_ = std::move(frame);
    interrupts_ = 0;
    ++frames_;
    const uint64_t address = pending_.address();
    if (std::exchange(mode_, mode) == Mode::Continuous) {
        channel_.commit(pending_.geometry, {&address, 1});
        pendingStore_ = channel_.parkOnNextStore();
        channel_.acknowledge(kFrameIrq.mask());
        return;
    }
    pendingStore_ = channel_.parkOnNextStore();
    channel_.run(kFrameCount.of(1) | kFrameIrqEnable.mask() | kErrorIrqEnable.mask() |
                 (mode == Mode::Once ? kHaltOnCount.mask() : 0));
    channel_.commit(pending_.geometry, {&address, 1});
}

WaitResult VdmaReadDriver::finish(Nanoseconds timeout)
{
    const Nanoseconds deadline = channel_.deadlineAfter(timeout);
    while (pending_.buffer && !poll()) {
        const WaitResult result =
            channel_.wait(deadline, interrupts_ > 0 ? kPollPeriodAfterInterrupt : kReadPollPeriod);
        if (result != WaitResult::Done)
            return result;
    }
    return WaitResult::Done;
}

bool VdmaReadDriver::poll()
{
    const uint32_t status = channel_.status();
    if (channel_.hasFailed(status)) {
        const bool onShowing = showing_.buffer && channel_.currentStore() != pendingStore_;
        Fault fault = channel_.failure((onShowing ? showing_ : pending_).address());
        stop();
        report({std::move(fault)});
        return true;
    }

    std::vector<Fault> faults;
    channel_.addSizeFaults(faults, status, pending_.geometry, 1);
    channel_.acknowledge(status);
    interrupts_ += kFrameIrq.in(status);

    // One interrupt proves little: it may mark a frame's start or its end, of this frame or the
    // last.
    bool finished = kHalted.isSetIn(status);
    if (mode_ == Mode::Continuous)
        finished = channel_.config().stores > 1 ? channel_.currentStore() == pendingStore_
                                                : interrupts_ >= 2;
    if (finished && mode_ == Mode::Continuous)
        showing_ = std::move(pending_);
    if (finished && mode_ == Mode::Once)
        mode_ = Mode::Halted;
    if (finished)
        pending_ = {};
    report(std::move(faults));
    return finished;
}

void VdmaReadDriver::report(std::vector<Fault> faults)
{
    for (Fault& fault : faults) {
        fault.frame = frames_ - 1;
        reporter_.fault(fault);
    }
}

void VdmaReadDriver::stop()
{
    const std::array buffers{std::exchange(showing_, {}).buffer,
                             std::exchange(pending_, {}).buffer};
    if (mode_ == Mode::Unknown || mode_ == Mode::Reset)
        return;
    mode_ = Mode::Unknown;
    channel_.resetBeforeReleasing(buffers);
    mode_ = Mode::Reset;
}

} // namespace axv
