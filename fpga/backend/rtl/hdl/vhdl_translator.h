#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "fpga/backend/rtl/hdl/source_index.h"
#include "fpga/backend/rtl/tool_runner.h"

namespace axv::hdl {

/// Where a build's steps work, and what they work with.
struct Workshop {
    SourceIndex& index;
    PathAliases& aliases;
    ToolRunner& tools;
    std::filesystem::path folder;
    /// The user's files that the build depends on, beside those that Verilator reads.
    std::set<std::string> inputs;
};

/// An entity and all below it as Verilog, through GHDL's synthesis, in a module called `name`.
/// Throws, with file and line, if GHDL cannot do that.
std::string translateVhdl(const Unit& entity, const std::vector<Association>& generics,
                          const std::string& name, Workshop& workshop);

} // namespace axv::hdl
