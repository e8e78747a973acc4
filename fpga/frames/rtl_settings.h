#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>

#include "fpga/base/named.h"

namespace axv {

/// What registers and memories hold before their reset.
enum class InitialState : uint8_t { Zero, Random };

inline constexpr std::array<Named<InitialState>, 2> kInitialStateNames{{
    {InitialState::Zero, "zero", "All zero, as in an FPGA"},
    {InitialState::Random, "random", "Random, by seed, to find missing resets"},
}};

/// The properties that describe the user's RTL.
struct RtlSettings {
    std::string sources;
    std::string top;
    std::string parameters;
    std::string ports;
    std::string waves;
    double stall = 0;
    unsigned seed = 0;
    bool backToBack = false;
    std::string clocks;
    unsigned lineGap = 0;
    unsigned frameGap = 0;
    /// Negative to follow `stall`.
    double stallInput = -1;
    double stallOutput = -1;
    InitialState initial = InitialState::Zero;
    bool crossCheck = false;
    std::string memoryIn;
    std::string memoryOut;
    std::string wavesAt;

    bool operator==(const RtlSettings&) const = default;
};

class CycleFinder;

/// What a simulation has counted, in cycles of its clock. Each is 0 until it is known.
struct CycleFigures {
    uint64_t cycles = 0;
    uint64_t cyclesPerFrame = 0; // Of the slowest frame.
    uint64_t latency = 0;        // From the first pixel in to the first pixel out.
    uint64_t leastClockHz = 0;
    std::string top;
    std::shared_ptr<CycleFinder> finder; // If its output is the element's.
};

} // namespace axv
