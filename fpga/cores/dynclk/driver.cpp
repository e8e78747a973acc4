#include "fpga/cores/dynclk/driver.h"

#include <algorithm>

#include "fpga/cores/dynclk/registers.h"

namespace axv::dynclk {

namespace {

constexpr size_t kNoCountField = 2;
constexpr size_t kEdgeField = 3;

// XAPP888's figures for each multiplier from 1. The last of a list holds for all greater ones.
constexpr std::array<uint32_t, 11> kLockDelays{6, 6, 8, 11, 14, 17, 19, 22, 25, 28, 31};
constexpr std::array<uint32_t, 37> kLockCounts{
    1000, 1000, 1000, 1000, 1000, 1000, 1000, 1000, 1000, 1000, 900, 825, 750,
    700,  650,  625,  575,  550,  525,  500,  475,  450,  425,  400, 400, 375,
    350,  350,  325,  325,  300,  300,  300,  275,  275,  275,  250};
constexpr uint32_t kSaturation = 1001;

struct LoopFilter {
    unsigned upToMultiplier;
    uint32_t bits;
};

/// For the low bandwidth.
constexpr std::array<LoopFilter, 12> kLoopFilters{{{1, 0x5f},
                                                   {2, 0x57},
                                                   {3, 0x7b},
                                                   {4, 0x5b},
                                                   {5, 0x6b},
                                                   {9, 0x73},
                                                   {12, 0x4b},
                                                   {13, 0xb3},
                                                   {23, 0x53},
                                                   {37, 0x63},
                                                   {47, 0x93},
                                                   {64, 0xa3}}};

uint32_t figureFor(std::span<const uint32_t> figures, unsigned multiplier)
{
    return figures[std::min<size_t>(multiplier, figures.size()) - 1];
}

uint32_t counterWord(const Register& reg, unsigned count)
{
    if (count == 1)
        return kLowTime.of(1) | kHighTime.of(1) | reg.fields[kNoCountField].mask();
    return kLowTime.of(count - count / 2) | kHighTime.of(count / 2) |
           reg.fields[kEdgeField].of(count % 2);
}

unsigned countIn(const Register& reg, uint32_t word)
{
    const auto cycles = [word](const RegisterField& time) {
        return time.isSetIn(word) ? time.in(word) : time.max() + 1;
    };
    return reg.fields[kNoCountField].isSetIn(word) ? 1 : cycles(kLowTime) + cycles(kHighTime);
}

} // namespace

MmcmSetting settingOf(uint32_t output, uint32_t feedback, uint32_t divider)
{
    return {countIn(kDivider, divider), countIn(kFeedbackCounter, feedback) * MmcmSetting::kWhole,
            countIn(kOutputCounter, output) * MmcmSetting::kWhole};
}

std::optional<MmcmSetting> runningSetting(RegisterBus& registers)
{
    if (!kRunning.isSetIn(registers.read(kStatus.offset)))
        return std::nullopt;
    return settingOf(registers.read(kOutputCounter.offset), registers.read(kFeedbackCounter.offset),
                     registers.read(kDivider.offset));
}

void program(const CoreAccess& core, const MmcmSetting& setting)
{
    RegisterBus& registers = core.registers;
    const unsigned multiplier = setting.multiplier / MmcmSetting::kWhole;
    // The reference's delay and the feedback's, of 5 bits each, are the same.
    const uint32_t delays = figureFor(kLockDelays, multiplier) * 0b100001;
    const LoopFilter& filter =
        *std::ranges::lower_bound(kLoopFilters, multiplier, {}, &LoopFilter::upToMultiplier);

    registers.write(kOutputCounter.offset,
                    counterWord(kOutputCounter, setting.outputDivider / MmcmSetting::kWhole));
    registers.write(kFeedbackCounter.offset, counterWord(kFeedbackCounter, multiplier));
    registers.write(kFractions.offset, 0);
    registers.write(kDivider.offset, counterWord(kDivider, setting.divider));
    registers.write(kLock.offset, kUnlockCount.of(1) | kLockSaturation.of(kSaturation) |
                                      kLockCount.of(figureFor(kLockCounts, multiplier)) |
                                      kLockDelaysLow.of(delays));
    registers.write(kFilter.offset, kLockDelaysHigh.of(delays >> 2) | kLoopFilter.of(filter.bits));
    for (const bool runs : {false, true}) {
        registers.write(kControl.offset, kStart.of(runs));
        awaitClockStatus(core, kStatus.offset, kRunning.mask(), runs);
    }
}

} // namespace axv::dynclk
