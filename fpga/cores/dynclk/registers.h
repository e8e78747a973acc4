#pragma once

#include <array>

#include "fpga/cores/kit/register_table.h"

// Digilent's axi_dynclk. Its six settings are copied to the MMCM's own registers (XAPP888).

namespace axv::dynclk {

inline constexpr RegisterField kStart = setting("START", 0, 0, "start with these settings");
inline constexpr RegisterField kRunning{"RUNNING", 0, 0, Access::ReadOnly, 0, "running"};

inline constexpr RegisterField kLowTime = setting("LOW_TIME", 5, 0, "cycles low; 0 is 64");
inline constexpr RegisterField kHighTime = setting("HIGH_TIME", 11, 6, "cycles high; 0 is 64");
inline constexpr std::array kDividerFields{kLowTime, kHighTime,
                                           setting("NO_COUNT", 12, 12, "divides by 1"),
                                           setting("EDGE", 13, 13, "an odd count")};
inline constexpr std::array kCounterFields{kLowTime, kHighTime,
                                           setting("NO_COUNT", 22, 22, "divides by 1"),
                                           setting("EDGE", 23, 23, "an odd count")};
inline constexpr std::array kFractionFields{setting("FRACTIONS", 31, 0, "0 for whole counts")};

inline constexpr RegisterField kUnlockCount = setting("UNLOCK_CNT", 9, 0, "cycles to lose lock");
inline constexpr RegisterField kLockSaturation = setting("LOCK_SAT_HIGH", 19, 10, "lock's limit");
inline constexpr RegisterField kLockCount = setting("LOCK_CNT", 29, 20, "cycles to lock");
inline constexpr RegisterField kLockDelaysLow = setting("DELAYS", 31, 30, "lock delays, bits 1:0");
inline constexpr std::array kLockFields{kUnlockCount, kLockSaturation, kLockCount, kLockDelaysLow};
inline constexpr RegisterField kLockDelaysHigh = setting("DELAYS", 7, 0, "lock delays, bits 9:2");
inline constexpr RegisterField kLoopFilter = setting("FILTER", 25, 16, "the loop filter");
inline constexpr std::array kFilterFields{kLockDelaysHigh, kLoopFilter};

inline constexpr Register kControl{"CTRL", 0x00, {&kStart, 1}};
inline constexpr Register kStatus{"STATUS", 0x04, {&kRunning, 1}};
inline constexpr Register kOutputCounter{"CLK_L", 0x08, kCounterFields};
inline constexpr Register kFeedbackCounter{"FB_L", 0x0c, kCounterFields};
inline constexpr Register kFractions{"FB_H_CLK_H", 0x10, kFractionFields};
inline constexpr Register kDivider{"DIV", 0x14, kDividerFields};
inline constexpr Register kLock{"LOCK_L", 0x18, kLockFields};
inline constexpr Register kFilter{"FLTR_LOCK_H", 0x1c, kFilterFields};

inline constexpr std::array kRegisters{kControl,   kStatus,  kOutputCounter, kFeedbackCounter,
                                       kFractions, kDivider, kLock,          kFilter};
static_assert(isWellFormed(kRegisters));

} // namespace axv::dynclk
