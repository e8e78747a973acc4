#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/backend/rtl/hdl/units.h"

// GHDL's synthesis is sound, but version 2 writes the result as Verilog that is often wrong: it
// drops the default of a case, divides signed numbers as unsigned, and leaves some lines in VHDL.

namespace axv::hdl {

/// A module that the VHDL instantiates and does not define.
struct ForeignModule {
    const Unit* module = nullptr;    // In Verilog, if there is one.
    const Unit* component = nullptr; // As the VHDL declares it, if it does.
};

struct GhdlNetlist {
    std::string verilog;
    /// The same netlist in another of GHDL's formats, for what the Verilog lacks.
    std::function<std::string(std::string_view format)> written;
    std::function<ForeignModule(const std::string& name)> foreign;
    /// The path to give Verilator for a file that GHDL names.
    std::function<std::string(const std::string& file)> origin;
};

/// Verilog that does what the netlist does. Its top module is `top`, and the others begin so.
std::string mendedVerilog(const GhdlNetlist& netlist, const std::string& top);

/// The prefix of a component that stands for a Verilog module, where an entity has that name.
inline constexpr std::string_view kForeignPrefix = "axivideo_verilog_";

} // namespace axv::hdl
