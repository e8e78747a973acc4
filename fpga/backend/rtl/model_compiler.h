#pragma once

#include <filesystem>

#include "fpga/backend/rtl/built_simulator.h"
#include "fpga/backend/rtl/tool_runner.h"
#include "fpga/backend/rtl/toolchain.h"

// From the C++ that Verilator wrote to a program with the harness.

namespace axv {

/// Changes with Verilator, the compiler's flags and the harness.
Digest toolDigest(const Verilator& verilator);

struct ModelJob {
    const Verilator& verilator;
    const Compiler& compiler;
    std::filesystem::path work; // Verilator's output is in its folder `model`.
    WaveFormat waves;
};

void compileModel(const ModelJob& job, const std::filesystem::path& program, ToolRunner& tools);

} // namespace axv
