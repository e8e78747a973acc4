#include "fpga/cores/csi2_rx/driver.h"

#include <utility>

namespace axv::csi2_rx {

namespace {

/// Shorter than a sensor's vertical blanking, in which the count of lines is that of the frame.
constexpr Nanoseconds kPollPeriod = std::chrono::microseconds(100);
constexpr Nanoseconds kLongestSensorFrame = std::chrono::milliseconds(250);

void beginReset(const ClaimedCore& core)
{
    // In reset by its pin, it might not answer.
    if (core.reset) {
        core.reset(true);
        core.access.clock.delay(std::chrono::microseconds(1));
        core.reset(false);
    }
    RegisterBus& registers = core.access.registers;
    registers.write(kCcr.offset, kEnable.mask() | kSoftReset.mask());
    if (!pollUntil(core.access.clock, std::chrono::milliseconds(1),
                   [&registers] { return !kResetting.isSetIn(registers.read(kCsr.offset)); }))
        throw Error(ErrorKind::Read, "The CSI-2 receiver does not finish its reset. Check that its "
                                     "video clock and the D-PHY's 200 MHz clock are running.");
}

void enable(RegisterBus& registers)
{
    registers.write(kCcr.offset, kEnable.mask());
    registers.write(kIsr.offset, kIsr.mask(Access::WriteOneToClear));
}

/// Empty if `status` has no error.
std::string firstErrorIn(uint32_t status)
{
    for (const LinkError& error : kLinkErrors) {
        if (error.bit.isSetIn(status))
            return fmt::format("{}. {}", error.bit.meaning, error.advice);
    }
    return {};
}

} // namespace

void Driver::holdInReset(bool held)
{
    if (held)
        beginReset(core_);
    else
        core_.access.registers.write(kCcr.offset, 0);
}

// Only now do all the cores after it take pixels.
void Driver::launch(bool /*once*/)
{
    if (!std::exchange(isLaunched_, true))
        enable(core_.access.registers);
}

void Driver::stop()
{
    core_.access.registers.write(kCcr.offset, 0);
}

void Driver::takeFaults(std::vector<Fault>& faults)
{
    RegisterBus& registers = core_.access.registers;
    const uint32_t status = registers.read(kIsr.offset);
    registers.write(kIsr.offset, status);
    for (const LinkError& error : kLinkErrors) {
        if (error.bit.isSetIn(status))
            faults.push_back(
                {.kind = error.kind,
                 .message = fmt::format("{} reports: {}", name_, firstErrorIn(error.bit.mask()))});
    }
}

std::string Driver::whyStuck()
{
    const std::string error = firstErrorIn(core_.access.registers.read(kIsr.offset));
    return error.empty() ? "" : fmt::format("{} reports: {}", name_, error);
}

void SizeSensor::start()
{
    beginReset(core_);
    enable(core_.access.registers);
    video_.reset();
    isMeasuring_ = true;
    mostLines_ = linesBefore_ = 0;
    lastFrameAt_ = core_.access.clock.now();
}

WaitResult SizeSensor::awaitLock(Nanoseconds timeout)
{
    // A run that has ended has disabled the core.
    if (!video_ && !isMeasuring_)
        start();
    CoreClock& clock = core_.access.clock;
    for (const Nanoseconds deadline = clock.now() + timeout; !video_; look()) {
        if (clock.now() >= deadline)
            return WaitResult::Expired;
        if (const WaitResult wait = clock.sleep(kPollPeriod); wait != WaitResult::Done)
            return wait;
    }
    isMeasuring_ = false;
    return WaitResult::Done;
}

void SizeSensor::look()
{
    RegisterBus& registers = core_.access.registers;
    const uint32_t status = registers.read(kIsr.offset);
    mostLines_ = std::max(mostLines_, kLines.in(registers.read(kInfo1.offset)));
    const Nanoseconds now = core_.access.clock.now();
    if (kFrameReceived.isSetIn(status)) {
        registers.write(kIsr.offset, kFrameReceived.mask());
        lastFrameAt_ = now;
        if (mostLines_ != 0 && mostLines_ == linesBefore_)
            video_ = {.width = width(), .height = mostLines_, .scan = Scan::Progressive};
        linesBefore_ = std::exchange(mostLines_, 0);
    } else if (kBufferFull.isSetIn(status) && now - lastFrameAt_ > kLongestSensorFrame) {
        // Nothing takes its pixels yet, and it has stopped for that. Caps must give the height.
        video_ = {.width = width(), .scan = Scan::Progressive};
    }
}

std::optional<unsigned> SizeSensor::width()
{
    RegisterBus& registers = core_.access.registers;
    const DataType* type = dataTypeOf(kTypeCode.in(registers.read(kInfo2.offset)));
    const uint32_t bytes = kBytes.in(registers.read(kInfo1.offset));
    return type != nullptr && bytes != 0 ? std::optional(bytes * 8 / type->pixelBits())
                                         : std::nullopt;
}

bool SizeSensor::takeLockLoss()
{
    const std::optional<unsigned> now = width();
    if (!video_ || !video_->width || !now || now == video_->width)
        return false;
    video_.reset();
    return true;
}

std::string SizeSensor::whyUnlocked()
{
    const std::string error = firstErrorIn(core_.access.registers.read(kIsr.offset));
    return fmt::format("{} receives no whole frames{}", name_,
                       error.empty() ? ". Check that the sensor is powered, and that a script sets "
                                       "it up over I2C."
                                     : ", and reports: " + error);
}

} // namespace axv::csi2_rx
