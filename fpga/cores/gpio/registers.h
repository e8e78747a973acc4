#pragma once

#include <array>

#include "fpga/cores/kit/register_table.h"

// AXI GPIO (PG144). Synthesis may give the data and direction registers other reset values.

namespace axv::gpio {

inline constexpr std::array kLevels{setting("LEVELS", 31, 0, "")};
inline constexpr std::array kInputs{setting("INPUTS", 31, 0, "", 0xffff'ffff)};
inline constexpr std::array kData{Register{"GPIO_DATA", 0x0, kLevels},
                                  Register{"GPIO2_DATA", 0x8, kLevels}};
inline constexpr std::array kDirection{Register{"GPIO_TRI", 0x4, kInputs},
                                       Register{"GPIO2_TRI", 0xc, kInputs}};

inline constexpr RegisterField kGlobalEnable = setting("ENABLE", 31, 31, "interrupts enabled");
inline constexpr Register kGier{"GIER", 0x11c, {&kGlobalEnable, 1}};
// Writing a 1 toggles a bit, which a table cannot state.
inline constexpr std::array kIsrFields{
    RegisterField{"CHANNEL_1", 0, 0, Access::ReadOnly, 0, "an input of channel 1 changed"},
    RegisterField{"CHANNEL_2", 1, 1, Access::ReadOnly, 0, "an input of channel 2 changed"}};
inline constexpr Register kIsr{"IP_ISR", 0x120, kIsrFields};
inline constexpr std::array kIerFields{setting("CHANNEL_1", 0, 0, "channel 1 interrupts"),
                                       setting("CHANNEL_2", 1, 1, "channel 2 interrupts")};
inline constexpr Register kIer{"IP_IER", 0x128, kIerFields};

inline constexpr std::array kRegisters{kData[0], kDirection[0], kData[1], kDirection[1],
                                       kGier,    kIsr,          kIer};
static_assert(isWellFormed(kRegisters));

} // namespace axv::gpio
