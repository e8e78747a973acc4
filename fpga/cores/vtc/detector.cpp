#include "fpga/cores/vtc/detector.h"

#include <algorithm>
#include <utility>

#include "fpga/cores/vtc/registers.h"

namespace axv::vtc {

namespace {

constexpr Nanoseconds kShortestSilence = std::chrono::milliseconds(1);

} // namespace

bool Detector::enabled() const
{
    return control_.enabled() || control_.registers().isSet(kControl, kDetEnable);
}

void Detector::sense(const ClockedRun& run)
{
    if (!enabled())
        return;
    const uint64_t pictures = meter_.pictures();
    const bool wasBlanking = meter_.inVerticalBlanking();
    meter_.add(run.clocks, run.signals);

    lastSignal_ = scheduler().now();
    if (meter_.pictures() != pictures) {
        fieldPeriod_ = lastSignal_ - std::exchange(lastPicture_, lastSignal_);
        signalEvent(kDetActive, kVblankEnded);
    } else if (meter_.inVerticalBlanking() && !wasBlanking) {
        signalEvent(kDetVblank, kVblankStarted);
    }

    const bool stable = meter_.stableFrames() >= kLockFrames && fitsCore(*meter_.timing());
    if (stable == locked_)
        return;
    if (stable)
        publish();
    setLocked(stable);
    control_.raise(stable ? kLock : kLockLoss);
}

void Detector::restart()
{
    meter_ = {};
    setLocked(false);
}

Nanoseconds Detector::nextWork() const
{
    if (!locked_)
        return kNever;
    return lastSignal_ + std::max(fieldPeriod_, kShortestSilence);
}

void Detector::step()
{
    restart();
    control_.raise(kLockLoss);
}

void Detector::signalEvent(const RegisterField& status, const RegisterField& timingStatus)
{
    control_.raise(status);
    control_.registers().set(kTimingStatus, timingStatus, 1);
}

void Detector::publish()
{
    // The control signals tell nothing of the format, so its code is left at zero.
    TimingWords words = timingWords(*meter_.timing(), {.format = StreamFormat::Yuv422},
                                    VsyncConvention::Exact, meter_.signals());
    words[kPolarity] |= kOtherSignalsHigh;
    for (const Register& reg : kTimingRegisters)
        control_.registers().set(reg, words[reg]);
}

void Detector::setLocked(bool locked)
{
    locked_ = locked;
    const uint8_t moving = meter_.signals().driven;
    const uint32_t signalLocks = kVblankLock.of((moving & kVblank) != 0) |
                                 kHblankLock.of((moving & kHblank) != 0) |
                                 kVsyncLock.of((moving & kVsync) != 0) |
                                 kHsyncLock.of((moving & kHsync) != 0) | kActiveLock.mask();
    control_.registers().set(kError, locked ? signalLocks : 0);
    control_.registers().set(kTimingStatus, kLocked, locked ? 1 : 0);
}

} // namespace axv::vtc
