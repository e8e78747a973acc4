#pragma once

#include <functional>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/mmcm.h"

namespace axv {

/// A clock generator's driver, as a chain sees it. It leaves the clock running, without which a
/// timing controller answers no access.
class ClockStage : public Stage {
public:
    /// What one kind of core does with its registers.
    struct Driver {
        /// Empty unless it is locked.
        std::function<std::optional<MmcmSetting>(RegisterBus&)> running;
        std::function<void(const CoreAccess&, const MmcmSetting&)> program;
    };

    ClockStage(const DriverContext& context, const StageVideo& video, const Mmcm& mmcm,
               Driver driver)
        : core_(context.core), mmcm_(mmcm), driver_(std::move(driver))
    {
        if (video.raster)
            setting_ = mmcm.nearest(video.raster->timing.pixelClockHz /
                                    context.wiring[0].output.pixelsPerClock);
    }

    void startClock() override
    {
        const auto running = driver_.running(core_.access.registers);
        const bool isShared = core_.isUsedByOthers && core_.isUsedByOthers();
        // Others may be using a clock that is right already.
        if (!setting_ || (running && mmcm_.clockHzOf(*running) == mmcm_.clockHzOf(*setting_)))
            return;
        if (isShared && running)
            throw Error(
                ErrorKind::Busy,
                "The pixel clock's generator is at {:.3f} MHz for another element, and this mode "
                "needs another rate. Use the same mode, or stop that element first.",
                static_cast<double>(mmcm_.clockHzOf(*running)) / 1e6);
        driver_.program(core_.access, *setting_);
    }

private:
    ClaimedCore core_;
    Mmcm mmcm_;
    Driver driver_;
    std::optional<MmcmSetting> setting_;
};

/// For a core that has no version register. Those of UG934 have theirs at 0x10.
inline Probe probeClockGenerator(RegisterBus& registers, const std::string& title)
{
    constexpr Register kOthersVersion{"", 0x10};
    const uint32_t word = registers.read(kOthersVersion.offset);
    return {"a " + title, word >> 24 == 0 ? "" : readingOf(kOthersVersion, word), title};
}

/// For Core::state().
inline std::string stateOfClock(const Mmcm& mmcm, const std::optional<MmcmSetting>& running)
{
    return running ? fmt::format("locked at {:.3f} MHz",
                                 static_cast<double>(mmcm.clockHzOf(*running)) / 1e6)
                   : "stopped";
}

} // namespace axv
