#pragma once

#include "fpga/cores/kit/core_model.h"
#include "fpga/cores/kit/mmcm.h"
#include "fpga/cores/kit/register_file.h"

namespace axv::clk_wiz {

/// What synthesis fixed.
struct Config {
    Mmcm mmcm;
    unsigned output = 0; // The one that makes the pixel clock.
    MmcmSetting powerOn{1, 10 * MmcmSetting::kWhole, 10 * MmcmSetting::kWhole};
};

/// docs/cores/clocks.md says what is modelled.
class WizardModel final : public CoreModel, private RegisterBus {
public:
    WizardModel(Scheduler& scheduler, const Config& config);

    std::optional<CoreAccess> access(unsigned /*channel*/) override
    {
        return CoreAccess{*this, interrupt_, scheduler_};
    }
    uint64_t clockHz() const override { return mmcm_.clockHz(); }

private:
    uint32_t read(uint32_t offset) override;
    void write(uint32_t offset, uint32_t value) override;
    void resetRegisters();

    Scheduler& scheduler_;
    Config config_;
    RegisterFile registers_;
    MmcmModel mmcm_;
    EmulatedInterrupt interrupt_;
};

} // namespace axv::clk_wiz
