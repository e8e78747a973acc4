#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "fpga/base/fraction.h"
#include "fpga/stream/fault.h"

namespace axv {

/// What a simulation has counted, for a report. Each figure is 0 until it is known.
struct SimulationSummary {
    std::string element;
    std::string top;
    uint64_t cycles = 0;
    uint64_t cyclesPerFrame = 0;
    uint64_t latency = 0;
    uint64_t leastClockHz = 0;
};

/// How a checker knows a frame that a simulation has made.
struct ArrivedFrame {
    std::optional<Nanoseconds> timestamp;
    uint64_t ordinal = 0; // Since the start or a flush. It tells equal timestamps apart.
    unsigned width = 0;
    unsigned height = 0;
};

/// Knows in which cycle each of a simulation's recent pixels came out. For any thread.
class CycleFinder {
public:
    virtual ~CycleFinder() = default;

    /// The frame that was read last goes downstream.
    virtual void notePush(std::optional<Nanoseconds> timestamp) = 0;
    /// Gives a fault in that frame its `cycle`, if the frame is known. It may write waves.
    virtual void locate(Fault& fault, const ArrivedFrame& frame) = 0;
};

} // namespace axv
