#include "fpga/cores/dynclk/model.h"

#include "fpga/cores/dynclk/driver.h"
#include "fpga/cores/dynclk/registers.h"

namespace axv::dynclk {

namespace {

/// With the fixed divider, the reference clock comes out as it went in.
constexpr MmcmSetting kPowerOn{1, 10 * MmcmSetting::kWhole, 2 * MmcmSetting::kWhole};

} // namespace

DynclkModel::DynclkModel(Scheduler& scheduler, const Mmcm& mmcm)
    : scheduler_(scheduler), registers_(kRegisters), mmcm_(scheduler, mmcm, kPowerOn),
      interrupt_(scheduler, [] { return false; })
{
}

uint32_t DynclkModel::read(uint32_t offset)
{
    registers_.set(kStatus, kRunning, registers_.isSet(kControl, kStart) && mmcm_.locked() ? 1 : 0);
    return registers_.read(offset);
}

void DynclkModel::write(uint32_t offset, uint32_t value)
{
    const bool wasStarted = registers_.isSet(kControl, kStart);
    registers_.write(offset, value);
    if (!wasStarted && registers_.isSet(kControl, kStart))
        mmcm_.reconfigure(settingOf(registers_.get(kOutputCounter),
                                    registers_.get(kFeedbackCounter), registers_.get(kDivider)));
}

} // namespace axv::dynclk
