#pragma once

#include "fpga/cores/kit/scheduler.h"
#include "fpga/cores/kit/timing_model.h"
#include "fpga/cores/kit/ug934/control_block.h"
#include "fpga/stream/raster_meter.h"

namespace axv::vtc {

/// The detector half of the timing controller's model.
class Detector : public Model, public TimingDetector {
public:
    /// Whole frames that must agree before it locks. Inferred: UG934 says "more than a full frame".
    static constexpr unsigned kLockFrames = 2;

    Detector(Scheduler& scheduler, ug934::ControlBlock& control)
        : Model(scheduler), control_(control)
    {
    }

    void sense(const ClockedRun& run) override;
    bool locked() const override { return locked_; }
    std::optional<unsigned> field() const override { return meter_.field(); }

    bool enabled() const;
    /// Forgets the signal, without raising LOCK_LOSS.
    void restart();

    Nanoseconds nextWork() const override;
    void step() override;

private:
    void signalEvent(const RegisterField& status, const RegisterField& timingStatus);
    void publish();
    void setLocked(bool locked);

    ug934::ControlBlock& control_;
    RasterMeter meter_;
    bool locked_ = false;
    Nanoseconds lastSignal_{};
    Nanoseconds lastPicture_{};
    Nanoseconds fieldPeriod_{};
};

} // namespace axv::vtc
