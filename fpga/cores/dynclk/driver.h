#pragma once

#include <optional>

#include "fpga/cores/kit/mmcm.h"

namespace axv::dynclk {

/// What the words of CLK_L, FB_L and DIV stand for.
MmcmSetting settingOf(uint32_t output, uint32_t feedback, uint32_t divider);

/// Empty until it has been started.
std::optional<MmcmSetting> runningSetting(RegisterBus& registers);
/// Returns once the new clock runs. `setting` has no fractions.
void program(const CoreAccess& core, const MmcmSetting& setting);

} // namespace axv::dynclk
