#pragma once

#include <array>

#include "fpga/cores/kit/register_table.h"

// Digilent's MIPI_D_PHY_RX and MIPI_CSI_2_RX have the same registers.

namespace axv::digilent_mipi {

inline constexpr RegisterField kReset = setting("RESET", 0, 0, "in reset");
inline constexpr RegisterField kEnable = setting("ENABLE", 1, 1, "enabled");
inline constexpr std::array kControlFields{kReset, kEnable};
inline constexpr Register kControl{"CR", 0x0, kControlFields};

inline constexpr std::array kVersionFields{
    RegisterField{"VALUE", 31, 0, Access::ReadOnly, 0, "the core's version"}};
inline constexpr Register kVersion{"VERSION", 0xc, kVersionFields};

inline constexpr std::array kRegisters{kControl, kVersion};
static_assert(isWellFormed(kRegisters));

} // namespace axv::digilent_mipi
