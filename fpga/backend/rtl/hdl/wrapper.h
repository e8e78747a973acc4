#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "fpga/backend/rtl/hdl/source_index.h"

// A top module with plain ports, around modules that have interface ports or stand in a row.

namespace axv::hdl {

inline constexpr std::string_view kWrapper = "axivideo_top";

struct Member {
    std::string label; // Before the dot of its ports and parameters, in a row.
    const Unit* unit = nullptr;
    std::vector<Association> parameters; // An interface's are PORT.NAME.
};

struct Wrapping {
    std::string text;
    std::set<std::string> notes;
};

/// Has Verilator read this text of the wrapper, and gives what it says under that key.
using Prober =
    std::function<std::vector<std::string>(const std::string& text, std::string_view key)>;

bool hasInterfacePorts(const Unit& module, SourceIndex& index);
/// Its ports as the wrapper would have them, with a guess for each width that is no number.
std::vector<Wire> guessedPorts(const Unit& module, SourceIndex& index);

Wrapping wrap(const std::vector<Member>& members, SourceIndex& index, const Prober& probe);

} // namespace axv::hdl
