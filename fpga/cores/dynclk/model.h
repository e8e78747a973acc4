#pragma once

#include "fpga/cores/kit/core_model.h"
#include "fpga/cores/kit/mmcm.h"
#include "fpga/cores/kit/register_file.h"

namespace axv::dynclk {

/// docs/cores/clocks.md says what is modelled.
class DynclkModel final : public CoreModel, private RegisterBus {
public:
    DynclkModel(Scheduler& scheduler, const Mmcm& mmcm);

    std::optional<CoreAccess> access(unsigned /*channel*/) override
    {
        return CoreAccess{*this, interrupt_, scheduler_};
    }
    uint64_t clockHz() const override { return mmcm_.clockHz(); }

private:
    uint32_t read(uint32_t offset) override;
    void write(uint32_t offset, uint32_t value) override;

    Scheduler& scheduler_;
    RegisterFile registers_;
    MmcmModel mmcm_;
    EmulatedInterrupt interrupt_;
};

} // namespace axv::dynclk
