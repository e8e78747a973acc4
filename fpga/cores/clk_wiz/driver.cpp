#include "fpga/cores/clk_wiz/driver.h"

#include "fpga/cores/clk_wiz/registers.h"

namespace axv::clk_wiz {

namespace {

constexpr unsigned kWhole = MmcmSetting::kWhole;
constexpr unsigned kThousandthsAnEighth = 125;
/// The old lock may show for a moment after the load.
constexpr Nanoseconds kUnlockTime = std::chrono::microseconds(10);

} // namespace

uint32_t vcoWord(const MmcmSetting& setting)
{
    return kInputDivider.of(setting.divider) | kMultiplier.of(setting.multiplier / kWhole) |
           kMultiplierFraction.of(setting.multiplier % kWhole * kThousandthsAnEighth);
}

uint32_t outputWord(const MmcmSetting& setting)
{
    return kOutputDivider.of(setting.outputDivider / kWhole) |
           kOutputFraction.of(setting.outputDivider % kWhole * kThousandthsAnEighth);
}

MmcmSetting settingOf(uint32_t vco, uint32_t output)
{
    return {kInputDivider.in(vco),
            kMultiplier.in(vco)*kWhole + kMultiplierFraction.in(vco) / kThousandthsAnEighth,
            kOutputDivider.in(output)*kWhole + kOutputFraction.in(output) / kThousandthsAnEighth};
}

std::optional<MmcmSetting> runningSetting(RegisterBus& registers, unsigned output)
{
    if (!kLocked.isSetIn(registers.read(kStatus.offset)))
        return std::nullopt;
    return settingOf(registers.read(kVco.offset), registers.read(outputRegister(output).offset));
}

void program(const CoreAccess& core, unsigned output, const MmcmSetting& setting)
{
    core.registers.write(kVco.offset, vcoWord(setting));
    core.registers.write(outputRegister(output).offset, outputWord(setting));
    core.registers.write(kReconfigure.offset, kLoad.mask() | kFromRegisters.mask());
    core.clock.delay(kUnlockTime);
    awaitClockStatus(core, kStatus.offset, kLocked.mask(), true);
}

} // namespace axv::clk_wiz
