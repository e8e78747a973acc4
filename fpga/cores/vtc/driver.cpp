#include "fpga/cores/vtc/driver.h"

#include "fpga/cores/vtc/registers.h"

namespace axv {

using namespace vtc;

void VtcDriver::startGenerator(const VideoTiming& timing, const Encoding& encoding,
                               const RasterSignals& signals)
{
    checkTiming(timing);
    checkFitsCore(timing, pixelsPerClock_);
    const VideoTiming clocks = inClocks(timing, pixelsPerClock_);

    TimingWords words = timingWords(clocks, encoding, VsyncConvention::Exact, signals);
    words[kPolarity] |= kOtherSignalsHigh;
    if (!clocks.interlaced) // As the vendor's drivers do.
        words[kVsize] |= words[kVsize] << 16;
    control_.update([&] {
        for (const Register& reg : kTimingRegisters)
            registers_.write(inGenerator(reg).offset, words[reg]);
        registers_.write(kGenF1ActiveSize.offset, kSecondFieldLines.of(clocks.fieldHeight()));
        registers_.write(frameSyncConfig(0).offset,
                         kFsyncLine.of(clocks.fieldHeight() + clocks.vertical[0].lines.front));
        registers_.write(kControl.offset,
                         kInterlaceSource.replacedIn(registers_.read(kControl.offset) | kAllSources,
                                                     clocks.interlaced ? 1 : 0));
    });
    control_.set(kGenEnable, true);
}

void VtcDriver::stopGenerator()
{
    control_.set(kGenEnable, false);
}

WaitResult VtcDriver::awaitVblank(Nanoseconds timeout)
{
    control_.takeStatus(kGenVblank.mask());
    return control_.awaitStatus(kGenVblank.mask(), timeout);
}

void VtcDriver::startDetector()
{
    control_.takeStatus(kLock.mask() | kLockLoss.mask());
    control_.set(kDetEnable, true);
}

bool VtcDriver::isDetecting()
{
    return kDetEnable.isSetIn(registers_.read(kControl.offset));
}

bool VtcDriver::locked()
{
    return kLocked.isSetIn(registers_.read(kTimingStatus.offset));
}

WaitResult VtcDriver::awaitLock(Nanoseconds timeout)
{
    // In this order, so that a lock that comes in between is not missed.
    control_.takeStatus(kLock.mask());
    return locked() ? WaitResult::Done : control_.awaitStatus(kLock.mask(), timeout);
}

bool VtcDriver::takeLockLoss()
{
    return control_.takeStatus(kLockLoss.mask()) != 0;
}

std::optional<VideoTiming> VtcDriver::detectedTiming()
{
    if (!locked())
        return std::nullopt;
    TimingWords words;
    for (const Register& reg : kTimingRegisters)
        words[reg] = registers_.read(reg.offset);
    const auto clocks = timingOf(words);
    if (!clocks || !locked())
        return std::nullopt;
    return inPixels(*clocks, pixelsPerClock_);
}

std::optional<VideoTiming> VtcDriver::detectedPicture()
{
    const uint32_t size = registers_.read(kActiveSize.offset);
    const bool interlaced = kInterlaced.isSetIn(registers_.read(kEncoding.offset));
    const VideoTiming picture{.width = kActiveSizeFields[0].in(size)*pixelsPerClock_,
                              .height = kActiveSizeFields[1].in(size) * (interlaced ? 2 : 1),
                              .interlaced = interlaced};
    if (picture.width == 0 || picture.height == 0 || !locked())
        return std::nullopt;
    return picture;
}

} // namespace axv
