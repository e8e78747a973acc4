#include "fpga/cores/kit/mmcm.h"

#include <algorithm>
#include <limits>

#include "fpga/base/error.h"

namespace axv {

namespace {

constexpr unsigned kEighths = MmcmSetting::kWhole;
constexpr Nanoseconds kMmcmLockTime = std::chrono::microseconds(100);
constexpr auto kMmcmLockTimeout = std::chrono::milliseconds(100);

uint64_t vcoHzOf(const Mmcm& mmcm, const MmcmSetting& setting)
{
    return mmcm.inputHz * setting.multiplier / kEighths / setting.divider;
}

/// Fractions begin at 2.
unsigned outputDividerFor(const Mmcm& mmcm, uint64_t vcoHz, uint64_t outputHz)
{
    const uint64_t step = mmcm.hasFractionalOutput && vcoHz >= 2 * outputHz ? 1 : kEighths;
    const uint64_t steps = (vcoHz * kEighths / step + outputHz / 2) / outputHz;
    return static_cast<unsigned>(std::clamp<uint64_t>(
        steps * step, kEighths, uint64_t{Mmcm::kMostOutputDivider} * kEighths));
}

} // namespace

std::string toString(const MmcmSetting& setting)
{
    return fmt::format("× {:g} / {} / {:g}", setting.multiplier / double{kEighths}, setting.divider,
                       setting.outputDivider / double{kEighths});
}

uint64_t Mmcm::clockHzOf(const MmcmSetting& setting) const
{
    if (setting.divider == 0 || setting.outputDivider < kEighths || fixedDivider == 0)
        return 0;
    if (const uint64_t vcoHz = vcoHzOf(*this, setting); vcoHz < minVcoHz || vcoHz > maxVcoHz)
        return 0;
    return inputHz * setting.multiplier /
           (uint64_t{setting.divider} * setting.outputDivider * fixedDivider);
}

MmcmSetting Mmcm::nearest(uint64_t clockHz) const
{
    MmcmSetting best;
    uint64_t leastError = std::numeric_limits<uint64_t>::max();
    const auto consider = [&](MmcmSetting setting) {
        setting.outputDivider = outputDividerFor(*this, vcoHzOf(*this, setting),
                                                 std::max<uint64_t>(clockHz * fixedDivider, 1));
        const uint64_t made = clockHzOf(setting);
        const uint64_t error = std::max(made, clockHz) - std::min(made, clockHz);
        if (made != 0 && error < leastError) {
            best = setting;
            leastError = error;
        }
    };
    if (fixedVco) {
        consider(*fixedVco);
        return best;
    }
    // The phase detector needs as much as the slowest input. A small divider jitters least.
    for (unsigned divider = 1; divider <= inputHz / kSlowestInputHz; ++divider) {
        for (unsigned multiplier = 2 * kEighths; multiplier <= maxMultiplier * kEighths;
             multiplier += hasFractionalMultiplier ? 1 : kEighths)
            consider({divider, multiplier});
    }
    return best;
}

void MmcmModel::reconfigure(const MmcmSetting& setting)
{
    clockHz_ = mmcm_.clockHzOf(setting);
    locksAt_ = scheduler().now() + kMmcmLockTime;
}

void awaitClockStatus(const CoreAccess& core, uint32_t offset, uint32_t bit, bool level)
{
    if (!pollUntil(core.clock, kMmcmLockTimeout,
                   [&] { return ((core.registers.read(offset) & bit) != 0) == level; }))
        throw Error(ErrorKind::Device,
                    "The pixel clock's generator did not {} within {} ms. Check that its reference "
                    "clock runs, at the rate of its key input-hz.",
                    level ? "lock" : "stop", kMmcmLockTimeout.count());
}

} // namespace axv
