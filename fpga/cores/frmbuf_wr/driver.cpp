#include "fpga/cores/frmbuf_wr/driver.h"

#include <algorithm>
#include <utility>

#include "fpga/cores/frmbuf_wr/registers.h"

// A source that waits gets one call of the core for each frame. One that cannot wait must find the
// core always running, so it restarts by itself: it takes the addresses as each call begins, and
// so has left a buffer only at the first "done" after another's address was written.
// A call ends only with its frame, so a core that has no reset is called only when a frame is due.

namespace axv::frmbuf_wr {

namespace {

const CapturePlan& checked(const frame_buffer::Driver& core, const CapturePlan& plan)
{
    core.check(plan.picture);
    return plan;
}

} // namespace

WriteDriver::WriteDriver(const DriverContext& context, frame_buffer::Config config,
                         const CapturePlan& plan)
    : core_(context.core, kVariant, std::move(config)), plan_(checked(core_, plan)),
      pool_(context.memory, plan.buffers, plan.picture.bytes())
{
    for (const auto& buffer : pool_.buffers())
        checkReach(*buffer, core_.config().addressWidth, kVariant.title);
}

WriteDriver::~WriteDriver()
{
    try {
        stop();
    } catch (const std::exception&) {
        // The buffers are safe, and there is nobody left to tell.
    }
}

void WriteDriver::growTo(unsigned buffers, DmaMemory& memory)
{
    while (pool_.buffers().size() < buffers) {
        auto buffer = memory.allocate(plan_.picture.bytes());
        checkReach(*buffer, core_.config().addressWidth, kVariant.title);
        pool_.add(std::move(buffer));
    }
}

void WriteDriver::start()
{
    core_.prepare();
    running_ = true;
    core_.writePicture(plan_.picture);
    if (mayWaitInVain())
        supply();
}

void WriteDriver::stop()
{
    if (!std::exchange(running_, false))
        return;
    try {
        core_.halt();
    } catch (...) {
        neverFree(pool_.buffers());
        throw;
    }
    active_ = {};
    staged_ = {};
}

bool WriteDriver::arm()
{
    supply();
    return static_cast<bool>(active_.buffer);
}

/// Gives the core the buffers that it lacks, as far as there are any.
void WriteDriver::supply()
{
    if (!active_.buffer) {
        active_ = {.buffer = pool_.borrow(), .time = core_.access().clock.now()};
        if (!active_.buffer)
            return;
        core_.writeAddresses(*active_.buffer, plan_.picture);
        landmark_ = {sequence_, active_.time};
        if (plan_.onDemand)
            core_.control().runOnce();
        else
            core_.control().runForEver();
    }
    if (plan_.onDemand || staged_)
        return;
    staged_ = pool_.borrow();
    if (!staged_)
        return;
    core_.writeAddresses(*staged_, plan_.picture);
    // A frame that ended meanwhile may have been followed by one more in the active buffer, or in
    // only those of its planes whose addresses had yet to be replaced.
    if (core_.control().takeDone()) {
        ++sequence_;
        isMixed_ = plan_.picture.layout->planeCount() > 1;
    }

    // One bit cannot count the frames that ended while nobody looked, but their time can.
    active_.time = core_.access().clock.now();
    if (!plan_.frameRate.isZero())
        sequence_ =
            std::max(sequence_, landmark_.sequence +
                                    frameAtTime(active_.time - landmark_.time, plan_.frameRate));
}

/// `isFresh`: the driver has been looking, so a "done" is as new as it seems.
bool WriteDriver::collect(CapturedFrame& frame, bool isFresh)
{
    if (!active_.buffer || !core_.control().takeDone())
        return false;
    const uint64_t ended = sequence_++;
    if (isFresh)
        landmark_ = {sequence_, core_.access().clock.now()};
    if (!plan_.onDemand && !staged_)
        return false; // It is being written again.
    active_.sequence = ended;
    CapturedFrame left = std::exchange(active_, {.buffer = std::move(staged_)});
    if (std::exchange(isMixed_, false))
        return false;
    frame = std::move(left);
    return true;
}

WaitResult WriteDriver::next(CapturedFrame& frame, Nanoseconds timeout)
{
    frame = {};
    bool isFresh = false;
    return pollOnInterrupts(core_.access(), timeout, [&] {
        const bool collected = collect(frame, std::exchange(isFresh, true));
        if (!collected || mayWaitInVain())
            supply();
        return collected;
    });
}

std::string WriteDriver::whySilent()
{
    if (!active_.buffer || (!plan_.onDemand && !staged_))
        return fmt::format("None of the {} capture buffers has been given back.", buffers());
    return "Frame Buffer Write finishes no frame: there is no signal, or its frames are smaller "
           "than the caps say.";
}

} // namespace axv::frmbuf_wr
