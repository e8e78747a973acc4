#pragma once

#include <cstddef>
#include <cstdint>

#include "protocol.h"

// The verilated design, as the harness sees it. Only this is compiled for each design.

namespace axv::harness {

/// A port's variable: an integer of 1, 2, 4 or 8 bytes, or an array of 32-bit words.
struct PortStorage {
    uint8_t* bytes;
    size_t size;
};

/// Its state starts at 0, or at random for any other seed.
void createModel(uint64_t seed);
PortStorage portStorage(uint32_t port);
/// Settles the design's logic, and lets half a cycle pass.
void evaluate();
/// Settles it at that time, where clocks have periods of their own.
void evaluateAt(uint64_t picoseconds);
/// Runs the design's `final` blocks.
void finishModel();

/// Where the FST writer, which takes only a path, finds kWavesFd.
inline constexpr char kWavesPath[] = "/proc/self/fd/5";

/// Ends the simulation if the waves cannot be written, now or later.
void openWaves(Status& status);
/// Leaves checkpoints instead, from which the plugin can have a window of waves.
void deferWaves(Status& status);
void closeWaves();
/// For a signal handler: saves what it can, or ends the simulation if a full disk is to blame.
void closeWavesAfterCrash();
/// For a copy of the process, which must leave the file to the original.
void abandonWaves();
/// For a signal handler: it has interrupted the design, and not the writing of waves.
bool designHoldsWavesUp();

/// The harness's own, for when the design calls $finish or $stop.
[[noreturn]] void endSimulation(Ending why);

} // namespace axv::harness
