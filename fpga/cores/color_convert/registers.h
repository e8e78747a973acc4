#pragma once

#include <array>
#include <string_view>

#include "fpga/cores/kit/register_table.h"

namespace axv::color_convert {

inline constexpr std::string_view kTitle = "PYNQ colour converter";

inline constexpr unsigned kNumberBits = 10;
inline constexpr unsigned kFractionBits = 8;

inline constexpr std::array kFactor{setting("FACTOR", 9, 0, "signed; 256 is 1.0")};
inline constexpr std::array kBias{setting("BIAS", 9, 0, "signed; added to the component")};

/// Cm_Cn is the share of the input's component n in the output's m. Component 1 is the lowest byte.
inline constexpr std::array kRegisters{
    Register{"C1_C1", 0x10, kFactor}, Register{"C1_C2", 0x18, kFactor},
    Register{"C1_C3", 0x20, kFactor}, Register{"C2_C1", 0x28, kFactor},
    Register{"C2_C2", 0x30, kFactor}, Register{"C2_C3", 0x38, kFactor},
    Register{"C3_C1", 0x40, kFactor}, Register{"C3_C2", 0x48, kFactor},
    Register{"C3_C3", 0x50, kFactor}, Register{"BIAS_C1", 0x58, kBias},
    Register{"BIAS_C2", 0x60, kBias}, Register{"BIAS_C3", 0x68, kBias}};
static_assert(isWellFormed(kRegisters));

/// Of a LaneMatrix.
constexpr const Register& registerAt(size_t row, size_t column)
{
    return kRegisters[column < 3 ? 3 * row + column : 9 + row];
}

} // namespace axv::color_convert
