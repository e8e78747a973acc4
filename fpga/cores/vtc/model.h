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

    uint32_t read(uint32_t offset) override { return control_.read(offset); }
    void write(uint32_t offset, uint32_t value) override;

    /// For a driver.
    CoreAccess access() { return {*this, interrupt_, scheduler_}; }
    bool interrupting() const { return control_.interrupting(); }

    vtc::Generator& generator() { return generator_; }
    TimingDetector& detector() { return detector_; }

private:
    void loadPowerOnValues();

    Scheduler& scheduler_;
    vtc::Config config_;
    ug934::ControlBlock control_;
    vtc::Generator generator_;
    vtc::Detector detector_;
    EmulatedInterrupt interrupt_;
};

} // namespace axv
