#pragma once

#include <optional>

#include "fpga/cores/kit/mmcm.h"

namespace axv::clk_wiz {

/// The words of the VCO's register and of an output's.
uint32_t vcoWord(const MmcmSetting& setting);
uint32_t outputWord(const MmcmSetting& setting);
MmcmSetting settingOf(uint32_t vco, uint32_t output);

/// Empty unless it is locked.
std::optional<MmcmSetting> runningSetting(RegisterBus& registers, unsigned output);
/// Returns once it has locked. All its outputs stop meanwhile.
void program(const CoreAccess& core, unsigned output, const MmcmSetting& setting);

} // namespace axv::clk_wiz
