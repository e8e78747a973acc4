#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fpga/stream/wires/wires.h"

// Readers of what Verilator writes. Its XML and JSON came and went between versions, while these
// have kept their form.

namespace axv {

struct ModelPorts {
    std::vector<Wire> wires;
    std::vector<std::string> members; // Their names in C++.
};

/// The top module's ports that are plain vectors, from the model's header.
ModelPorts portsInHeader(std::string_view header);

/// The words of a variable in a makefile.
std::vector<std::string> makeVariable(std::string_view makefile, std::string_view name);

/// The files that were read, from __verFiles.dat.
std::vector<std::string> inputsInRecord(std::string_view record);

/// Generated Verilog tells what only Verilator can work out by $warning("axivideo-KEY TEXT").
inline constexpr std::string_view kAnswerLead = "axivideo-";
/// Each such text for that key.
std::vector<std::string> answersIn(std::string_view log, std::string_view key);

/// The errors in a tool's output, with their context and without the warnings, cut to a screenful.
std::string errorsIn(std::string_view log);

} // namespace axv
