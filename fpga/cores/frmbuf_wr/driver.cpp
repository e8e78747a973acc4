#include "fpga/cores/frmbuf_wr/driver.h"

#include <algorithm>

#include "fpga/cores/frmbuf_wr/registers.h"

// A source that waits gets one call of the core for each frame. One that cannot wait must find the
// core always running, so it restarts by itself: it takes the addresses as each call begins, and
// so has left a buffer only at the first "done" after another's address was written.

namespace axv::frmbuf_wr {

namespace {

constexpr Nanoseconds kHaltTimeout = std::chrono::milliseconds(50);
/// A buffer's return comes with no interrupt.
constexpr Nanoseconds kPollPeriod = std::chrono::milliseconds(1);

uint32_t checkedFormat(const ClaimedCore& core, const Config& config, const CapturePlan& plan)
{
    const StoredPicture& picture = plan.picture;
    requireResetPin(core);
    if (picture.width > config.maxWidth || picture.height > config.maxHeight)
        throw Error(ErrorKind::Format,
                    "This Frame Buffer Write was built for up to {}x{}, not {}x{}.",
                    config.maxWidth, config.maxHeight, picture.width, picture.height);
    if (picture.width % config.bus.pixelsPerClock != 0)
        throw Error(ErrorKind::Format,
                    "Frame Buffer Write takes whole beats, so the width ({}) must be a multiple "
                    "of its {} pixels a clock.",
                    picture.width, config.bus.pixelsPerClock);
    if (picture.strides[0] > kStride.fields[0].max())
        throw Error(ErrorKind::Format,
                    "Frame Buffer Write takes a stride of up to {} bytes, not {}.",
                    kStride.fields[0].max(), picture.strides[0]);
    for (const auto& [code, pixels] : config.formats) {
        if (pixels->layout == *picture.layout)
            return code;
    }
    throw Error(ErrorKind::Format, "This Frame Buffer Write was built without that format.");
}

} // namespace

void requireResetPin(const ClaimedCore& core)
{
    if (!core.reset)
        throw Error(ErrorKind::Settings,
                    "Only its reset pin stops Frame Buffer Write within a frame, so its table in "
                    "the board file needs reset-gpio.");
}

void haltAndReset(const ClaimedCore& core, bool hasFlush)
{
    RegisterBus& registers = core.access.registers;
    // A reset in the middle of a burst would hang the memory's bus. Without a flush the frame must
    // end, and a core that is still busy after that long is taken to be waiting for its stream.
    registers.write(kControl.offset, hasFlush ? kFlush.mask() : 0);
    const RegisterField& quiet = hasFlush ? kFlushDone : hls::kApIdle;
    const bool isQuiet = pollUntil(core.access.clock, kHaltTimeout,
                                   [&] { return quiet.isSetIn(registers.read(kControl.offset)); });
    if (!isQuiet && hasFlush)
        throw Error(ErrorKind::Device,
                    "Frame Buffer Write does not finish its bursts (control 0x{:08x}). Check that "
                    "its clock runs. Version 2.0 has no flush, and needs version = \"2.0\".",
                    registers.read(kControl.offset));
    hls::ControlDriver(core.access, core.reset).reset();
}

WriteDriver::WriteDriver(const DriverContext& context, Config config, const CapturePlan& plan)
    : core_(context.core), control_(core_.access, core_.reset), config_(std::move(config)),
      plan_(plan), format_(checkedFormat(core_, config_, plan)),
      pool_(context.memory, plan.buffers, plan.picture.bytes())
{
    for (const auto& buffer : pool_.buffers())
        checkReach(*buffer);
}

WriteDriver::~WriteDriver()
{
    try {
        stop();
    } catch (const std::exception&) {
        // The buffers are safe, and there is nobody left to tell.
    }
}

void WriteDriver::checkReach(const DmaBuffer& buffer) const
{
    if (config_.addressWidth < 64 &&
        (buffer.address() + buffer.size() - 1) >> config_.addressWidth != 0)
        throw Error(ErrorKind::Format,
                    "The buffer at 0x{:x} is beyond the reach of a Frame Buffer Write with {}-bit "
                    "addresses.",
                    buffer.address(), config_.addressWidth);
}

void WriteDriver::growTo(unsigned buffers, DmaMemory& memory)
{
    while (pool_.buffers().size() < buffers) {
        auto buffer = memory.allocate(plan_.picture.bytes());
        checkReach(*buffer);
        pool_.add(std::move(buffer));
    }
}

void WriteDriver::start()
{
    RegisterBus& registers = core_.access.registers;
    running_ = true;
    control_.interruptWhenDone();
    registers.write(kWidth.offset, plan_.picture.width);
    registers.write(kHeight.offset, plan_.picture.height);
    registers.write(kStride.offset, static_cast<uint32_t>(plan_.picture.strides[0]));
    registers.write(kFormat.offset, format_);
    supply();
}

void WriteDriver::stop()
{
    if (!std::exchange(running_, false))
        return;
    try {
        haltAndReset(core_, config_.hasFlush);
    } catch (...) {
        neverFree(pool_.buffers());
        throw;
    }
    active_ = {};
    staged_ = {};
}

void WriteDriver::writeAddresses(const DmaBuffer& buffer)
{
    RegisterBus& registers = core_.access.registers;
    for (unsigned plane = 0; plane < plan_.picture.layout->planeCount(); ++plane) {
        const uint64_t address = buffer.address() + plan_.picture.offsets[plane];
        registers.write(kPlanes[plane].low.offset, static_cast<uint32_t>(address));
        if (config_.addressWidth > 32)
            registers.write(kPlanes[plane].high.offset, static_cast<uint32_t>(address >> 32));
    }
}

/// Gives the core the buffers that it lacks, as far as there are any.
void WriteDriver::supply()
{
    if (!active_.buffer) {
        active_ = {.buffer = pool_.borrow(), .time = core_.access.clock.now()};
        if (!active_.buffer)
            return;
        writeAddresses(*active_.buffer);
        landmark_ = {sequence_, active_.time};
        if (plan_.onDemand)
            control_.runOnce();
        else
            control_.runForEver();
    }
    if (plan_.onDemand || staged_)
        return;
    staged_ = pool_.borrow();
    if (!staged_)
        return;
    writeAddresses(*staged_);
    // A frame that ended meanwhile may have been followed by one more in the active buffer, or in
    // only those of its planes whose addresses had yet to be replaced.
    if (control_.takeDone()) {
        ++sequence_;
        isMixed_ = plan_.picture.layout->planeCount() > 1;
    }

    // One bit cannot count the frames that ended while nobody looked, but their time can.
    active_.time = core_.access.clock.now();
    if (!plan_.frameRate.isZero())
        sequence_ =
            std::max(sequence_, landmark_.sequence +
                                    frameAtTime(active_.time - landmark_.time, plan_.frameRate));
}

/// `isFresh`: the driver has been looking, so a "done" is as new as it seems.
bool WriteDriver::collect(CapturedFrame& frame, bool isFresh)
{
    if (!active_.buffer || !control_.takeDone())
        return false;
    const uint64_t ended = sequence_++;
    if (isFresh)
        landmark_ = {sequence_, core_.access.clock.now()};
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
    const CoreClock& clock = core_.access.clock;
    const Nanoseconds start = clock.now();
    for (bool isFresh = false;; isFresh = true) {
        const bool collected = collect(frame, isFresh);
        supply();
        if (collected)
            return WaitResult::Done;
        const Nanoseconds left = timeout - (clock.now() - start);
        if (left <= Nanoseconds::zero())
            return WaitResult::Expired;
        if (const WaitResult wait = core_.access.interrupt.wait(std::min(left, kPollPeriod));
            wait != WaitResult::Done && wait != WaitResult::Expired)
            return wait;
    }
}

std::string WriteDriver::whySilent()
{
    if (!active_.buffer || (!plan_.onDemand && !staged_))
        return fmt::format("None of the {} capture buffers has been given back.", buffers());
    return "Frame Buffer Write finishes no frame: there is no signal, or its frames are smaller "
           "than the caps say.";
}

} // namespace axv::frmbuf_wr
