#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/base/child_process.h"

namespace axv {

using Texts = std::vector<std::string>;

inline void append(Texts& texts, const Texts& more)
{
    texts.insert(texts.end(), more.begin(), more.end());
}

/// Verilator, as it is installed.
struct Verilator {
    /// That of $VERILATOR_ROOT, else the one on PATH. Throws, saying what to install.
    static Verilator find();

    /// Runs the program itself: the `verilator` script would hand its arguments to a shell.
    Command command(std::vector<std::string> arguments, const std::filesystem::path& folder) const;
    /// Changes when it is upgraded or replaced.
    std::string identity() const;
    /// Throws if it is too old.
    void checkVersion() const;

    std::filesystem::path program;
    std::filesystem::path root; // Has its run-time library, in `include`.
};

/// GHDL, whose synthesis turns VHDL into Verilog.
struct Ghdl {
    /// The one on PATH. Throws, saying what to install.
    static Ghdl find();
    /// Changes when it is upgraded, replaced or removed.
    static std::string identity();

    /// What it prints, but for its messages, goes to the file `output` of that folder.
    Command command(std::vector<std::string> arguments, const std::filesystem::path& folder,
                    std::string_view output) const;

    std::string program;
};

/// The C++ compiler.
struct Compiler {
    /// $CXX, else the usual ones. Throws if there is none.
    static Compiler find();

    Command command(const std::vector<std::string>& arguments,
                    const std::filesystem::path& folder) const;
    std::string identity() const;

    std::vector<std::string> words; // As in "ccache g++".
};

} // namespace axv
