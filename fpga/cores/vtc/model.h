#pragma once

#include "fpga/cores/vtc/config.h"
#include "fpga/cores/vtc/detector.h"
#include "fpga/cores/vtc/generator.h"

namespace axv {

/// The Video Timing Controller. docs/cores/vtc.md says what is modelled.
class VtcModel : public RegisterBus {
public:
    /// `clockHz` is the generator's video clock: the pixel clock over the pixels per clock.
    explicit VtcModel(Scheduler& scheduler, uint64_t clockHz = 148'500'000,
                      const vtc::Config& config = {});

    uint32_t read(uint32_t offset) override;
    void write(uint32_t offset, uint32_t value) override;

    /// In reset, and without its video clock, every access throws BusError.
    void holdInReset(bool held);

    /// For a driver.
    CoreAccess access() { return {*this, interrupt_, scheduler_}; }
    bool interrupting() const { return control_.interrupting(); }

    vtc::Generator& generator() { return generator_; }
    TimingDetector& detector() { return detector_; }

private:
    void checkAnswers(uint32_t offset) const;

    void loadPowerOnValues();

    Scheduler& scheduler_;
    vtc::Config config_;
    ug934::ControlBlock control_;
    vtc::Generator generator_;
    vtc::Detector detector_;
    EmulatedInterrupt interrupt_;
    bool isHeld_ = false;
};

} // namespace axv
