#include "fpga/cores/clk_wiz/model.h"

#include "fpga/cores/clk_wiz/driver.h"
#include "fpga/cores/clk_wiz/registers.h"

namespace axv::clk_wiz {

WizardModel::WizardModel(Scheduler& scheduler, const Config& config)
    : scheduler_(scheduler), config_(config), registers_(kRegisters),
      mmcm_(scheduler, config.mmcm, config.powerOn), interrupt_(scheduler, [] { return false; })
{
    resetRegisters();
}

uint32_t WizardModel::read(uint32_t offset)
{
    registers_.set(kStatus, kLocked, mmcm_.locked() ? 1 : 0);
    return registers_.read(offset);
}

void WizardModel::write(uint32_t offset, uint32_t value)
{
    registers_.write(offset, value);
    if (offset == kSoftReset.offset && value == kResetKey) {
        resetRegisters();
        mmcm_.reconfigure(config_.powerOn);
    } else if (registers_.isSet(kReconfigure, kLoad)) {
        registers_.set(kReconfigure, kLoad, 0);
        mmcm_.reconfigure(
            registers_.isSet(kReconfigure, kFromRegisters)
                ? settingOf(registers_.get(kVco), registers_.get(outputRegister(config_.output)))
                : config_.powerOn);
    }
}

void WizardModel::resetRegisters()
{
    registers_.reset();
    registers_.set(kVco, vcoWord(config_.powerOn));
    registers_.set(outputRegister(config_.output), outputWord(config_.powerOn));
}

} // namespace axv::clk_wiz
