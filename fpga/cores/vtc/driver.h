#pragma once

#include <optional>

#include "fpga/cores/kit/ug934/control_driver.h"
#include "fpga/cores/vtc/timing_registers.h"

namespace axv {

/// Drives a Video Timing Controller, or its model. Timings here count pixels.
class VtcDriver {
public:
    /// Touches no register.
    explicit VtcDriver(const CoreAccess& core, unsigned pixelsPerClock = 1)
        : registers_(core.registers), control_(core), pixelsPerClock_(pixelsPerClock)
    {
    }

    /// Resets, and the version.
    ug934::ControlDriver& control() { return control_; }

    /// Starts the generator, or changes its timing at the next frame. Frame sync 0 comes on the
    /// line where vsync begins, which leaves a VDMA the rest of the blanking to fetch.
    /// A timing that the core cannot hold throws before any register is written.
    void startGenerator(const VideoTiming& timing, const vtc::Encoding& encoding = {},
                        const RasterSignals& signals = {});
    void stopGenerator();
    /// Waits for the generator's next vertical blanking.
    WaitResult awaitVblank(Nanoseconds timeout);

    void startDetector();
    bool isDetecting();
    /// Done at once if the detector is locked already.
    WaitResult awaitLock(Nanoseconds timeout);
    /// Whether lock has been lost since the last call, even if it is back by now.
    bool takeLockLoss();
    /// Without a pixel clock, which the core does not measure. Empty unless locked.
    std::optional<VideoTiming> detectedTiming();
    /// Only the size and the scan, which are known even of video that has no syncs.
    std::optional<VideoTiming> detectedPicture();

private:
    bool locked();

    RegisterBus& registers_;
    ug934::ControlDriver control_;
    unsigned pixelsPerClock_;
};

} // namespace axv
