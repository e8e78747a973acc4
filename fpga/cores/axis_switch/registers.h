#pragma once

#include <array>

#include "fpga/cores/kit/register_table.h"

// The registers of an AXI4-Stream Switch that software routes.

namespace axv::axis_switch {

/// The most inputs, and the most outputs.
inline constexpr unsigned kPorts = 16;

inline constexpr RegisterField kCommit = setting("REG_UPDATE", 1, 1, "applying the routes");
inline constexpr Register kControl{"CONTROL", 0x00, {&kCommit, 1}};

inline constexpr RegisterField kInput = setting("INPUT", 3, 0, "input");
inline constexpr RegisterField kDisabled = setting("DISABLE", 31, 31, "has no input", 1);
inline constexpr std::array kMuxFields{kInput, kDisabled};

/// The control register, and then each output's.
inline constexpr auto kRegisters = [] {
    constexpr std::array<std::string_view, kPorts> kNames{
        "M00_MUX", "M01_MUX", "M02_MUX", "M03_MUX", "M04_MUX", "M05_MUX", "M06_MUX", "M07_MUX",
        "M08_MUX", "M09_MUX", "M10_MUX", "M11_MUX", "M12_MUX", "M13_MUX", "M14_MUX", "M15_MUX"};
    std::array<Register, kPorts + 1> table{kControl};
    for (unsigned output = 0; output < kPorts; ++output)
        table[output + 1] = {kNames[output], 0x40 + 4 * output, kMuxFields};
    return table;
}();
static_assert(isWellFormed(kRegisters));

constexpr const Register& muxOf(unsigned output)
{
    return kRegisters[output + 1];
}

} // namespace axv::axis_switch
