#pragma once

#include <functional>
#include <optional>

#include "fpga/cores/kit/scheduler.h"
#include "fpga/cores/kit/ug934/control_block.h"
#include "fpga/cores/vtc/timing_registers.h"
#include "fpga/stream/raster_cursor.h"

namespace axv::vtc {

/// The generator half of the timing controller's model. It sends a line at the time that the line
/// starts, as ClockedRuns without data, and FrameEnd after each field.
class Generator : public Model {
public:
    Generator(Scheduler& scheduler, ug934::ControlBlock& control, uint64_t clockHz);

    StreamOutput& output() { return output_; }
    /// The video clock, which is not the core's to choose. Takes effect with the next frame.
    void setClock(uint64_t clockHz);
    /// The same from a clock generator. At 0 Hz the raster stands still.
    void followClock(std::function<uint64_t()> clockHz) { clock_ = std::move(clockHz); }
    /// For a core without a detector, which has only its own values.
    void ignoreSourceSelects() { hasSourceSelects_ = false; }
    /// The raster stands still while `enable` says no, as Video Out can ask.
    void setClockEnable(std::function<bool()> enable) { clockEnable_ = std::move(enable); }
    /// `pulse` is called once a field for frame sync 0, at the start of its line.
    void onFrameSync(std::function<void()> pulse) { frameSync_ = std::move(pulse); }

    /// What the next frame will be made from, by CONTROL's source selects.
    TimingWords selectedWords() const;
    bool enabled() const;
    /// The next frame starts from its first line.
    void restart();

    Nanoseconds nextWork() const override;
    void step() override;

private:
    void startFrame();
    void startLine();
    void signalEvent(const RegisterField& status, const RegisterField& timingStatus);

    ug934::ControlBlock& control_;
    StreamOutput output_;
    uint64_t clockHz_;
    std::function<uint64_t()> clock_;
    bool hasSourceSelects_ = true;
    std::function<bool()> clockEnable_;
    std::function<void()> frameSync_;

    std::optional<TimingWords> words_; // Of the cursor; without one, the last that made no raster.
    std::optional<RasterCursor> cursor_;
    bool lineStarted_ = false;
    bool inPicture_ = false;
    Nanoseconds origin_{}; // When the cursor's first line started, had it never stood still.
};

} // namespace axv::vtc
