#pragma once

#include <string>

#include "fpga/backend/rtl/binding.h"
#include "fpga/backend/rtl/built_simulator.h"
#include "fpga/backend/rtl/wave_window.h"
#include "fpga/script/script_runner.h"

namespace axv {

struct CoreRtl;
struct Settings;

/// All that a simulation needs of an element's properties.
struct RtlRequest {
    double stallOf(Side side) const
    {
        const double own = side == Side::Input ? stallInput : stallOutput;
        return own < 0 ? stall : own;
    }

    BindingRequest binding;
    DesignRequest design;
    BusSettings bus;
    std::string waves;
    std::optional<WavesAt> wavesAt;
    uint64_t initialSeed = 0; // 0 for a state of zeros.
    bool crossCheck = false;
    bool isRerun = false; // The second run of a cross-check.
    double stall = 0;
    /// Negative to follow `stall`.
    double stallInput = -1;
    double stallOutput = -1;
    unsigned lineGap = 0;
    unsigned frameGap = 0;
    unsigned seed = 0;
    bool backToBack = false;
    Timeout timeout;
    std::string mode;
    Scripts scripts;
};

/// Throws on whatever is wrong with the properties that can be told without Verilator.
RtlRequest rtlRequestOf(const Settings& settings, bool hasInput);
/// The same for a core of a board file.
RtlRequest rtlRequestOf(const CoreRtl& core, bool hasInput, bool hasRegisters, Timeout timeout);

} // namespace axv
