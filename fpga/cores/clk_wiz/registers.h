#pragma once

#include <array>

#include "fpga/cores/kit/register_table.h"

// The Clocking Wizard's AXI4-Lite port, which is the same in the 7 series and in UltraScale.

namespace axv::clk_wiz {

inline constexpr unsigned kOutputs = 7;
inline constexpr uint32_t kResetKey = 0xa;

inline constexpr RegisterField kResetField{"RESET", 3, 0, Access::ReadOnly, 0, "0xA resets"};
inline constexpr RegisterField kLocked{"LOCKED", 0, 0, Access::ReadOnly, 0, "locked"};

// The reset values are those of a wizard that was left at its defaults.
inline constexpr RegisterField kInputDivider =
    setting("DIVCLK_DIVIDE", 7, 0, "divides the input", 1);
inline constexpr RegisterField kMultiplier = setting("CLKFBOUT_MULT", 15, 8, "multiplies it", 10);
inline constexpr RegisterField kMultiplierFraction =
    setting("CLKFBOUT_FRAC", 25, 16, "thousandths of the multiplier");
inline constexpr std::array kVcoFields{kInputDivider, kMultiplier, kMultiplierFraction};

inline constexpr RegisterField kOutputDivider = setting("DIVIDE", 7, 0, "divides the VCO", 10);
inline constexpr RegisterField kOutputFraction = setting("FRAC", 17, 8, "thousandths of that");
inline constexpr std::array kOutputFields{kOutputDivider, kOutputFraction};

inline constexpr RegisterField kLoad = setting("LOAD", 0, 0, "reconfigures");
inline constexpr RegisterField kFromRegisters =
    setting("SADDR", 1, 1, "from the registers, and not as it was built");
inline constexpr std::array kLoadFields{kLoad, kFromRegisters};

inline constexpr Register kSoftReset{"SRR", 0x000, {&kResetField, 1}};
inline constexpr Register kStatus{"SR", 0x004, {&kLocked, 1}};
inline constexpr Register kVco{"VCO", 0x200, kVcoFields};
inline constexpr Register kReconfigure{"RECONFIGURE", 0x25c, kLoadFields};

/// Outputs count from 0. Only the first has a fraction.
constexpr Register outputRegister(unsigned output, std::string_view name = {})
{
    return {name, 0x208 + 12 * output, std::span(kOutputFields).first(output == 0 ? 2 : 1)};
}

inline constexpr std::array kRegisters{kSoftReset,
                                       kStatus,
                                       kVco,
                                       outputRegister(0, "CLKOUT0"),
                                       outputRegister(1, "CLKOUT1"),
                                       outputRegister(2, "CLKOUT2"),
                                       outputRegister(3, "CLKOUT3"),
                                       outputRegister(4, "CLKOUT4"),
                                       outputRegister(5, "CLKOUT5"),
                                       outputRegister(6, "CLKOUT6"),
                                       kReconfigure};
static_assert(isWellFormed(kRegisters));

} // namespace axv::clk_wiz
