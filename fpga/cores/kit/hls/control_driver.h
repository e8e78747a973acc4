#pragma once

#include "fpga/cores/kit/core_access.h"
#include "fpga/cores/kit/hls/registers.h"

namespace axv::hls {

/// The part of a core's driver that works the control registers and the reset pin.
class ControlDriver {
public:
    /// Touches no register.
    ControlDriver(const CoreAccess& core, ResetLine resetLine)
        : core_(core), resetLine_(std::move(resetLine))
    {
    }

    /// The pin is the only reset that such a core has.
    void holdInReset(bool held)
    {
        if (!resetLine_)
            return;
        resetLine_(held);
        core_.clock.delay(std::chrono::microseconds(1));
    }
    void reset()
    {
        holdInReset(true);
        holdInReset(false);
    }

    void runOnce() { write(kApCtrl, kApStart.mask()); }
    void runForEver() { write(kApCtrl, kApStart.mask() | kAutoRestart.mask()); }
    /// For Stage::launch(). A start would be lost on a core that has not finished its last frame,
    /// so such a core runs for ever from then on.
    void launch(bool once)
    {
        const auto isIdle = [this] {
            return !kApStart.isSetIn(core_.registers.read(kApCtrl.offset));
        };
        lags_ = lags_ || (steps_ && !pollUntil(core_.clock, std::chrono::milliseconds(1), isIdle));
        steps_ = once && !lags_;
        if (steps_)
            runOnce();
        else
            runForEver();
    }
    /// The frame that is under way has no successor.
    void stopAfterFrame() { write(kApCtrl, 0); }
    bool restarts() const { return kAutoRestart.isSetIn(core_.registers.read(kApCtrl.offset)); }

    void interruptWhenDone()
    {
        write(kIer, kIerFields[0].mask());
        write(kGie, kGlobalEnable.mask());
    }
    /// Whether a frame has been finished since the last call. Needs interruptWhenDone().
    bool takeDone()
    {
        // A write toggles the bit, so it is written only if it is set.
        const uint32_t done = core_.registers.read(kIsr.offset) & kIsrFields[0].mask();
        if (done != 0)
            write(kIsr, done);
        return done != 0;
    }

private:
    void write(const Register& reg, uint32_t value) { core_.registers.write(reg.offset, value); }

    CoreAccess core_;
    ResetLine resetLine_;
    bool steps_ = false;
    bool lags_ = false;
};

} // namespace axv::hls
