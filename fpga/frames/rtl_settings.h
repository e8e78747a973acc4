#pragma once

#include <cstdint>
#include <string>

namespace axv {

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

    bool operator==(const RtlSettings&) const = default;
};

/// What a simulation has counted, in cycles of its clock. Each is 0 until it is known.
struct CycleFigures {
    uint64_t cycles = 0;
    uint64_t cyclesPerFrame = 0; // Of the slowest frame.
    uint64_t latency = 0;        // From the first pixel in to the first pixel out.
    uint64_t leastClockHz = 0;
};

} // namespace axv
