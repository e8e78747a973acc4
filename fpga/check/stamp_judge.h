#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "fpga/check/sequence_tracker.h"
#include "fpga/pattern/stamp_reader.h"

namespace axv {

/// What the stamps of one frame come to.
struct StampFinding {
    uint64_t frame = 0; // The likeliest one, unless `isNumbered`.
    bool isNumbered = false;
    bool isNew = false;         // It is whole, and no repeat.
    std::optional<Fault> fault; // frame-torn or stamp-unreadable.
};

/// Gives `sequence` the frame that `runs` are of. No runs are a frame without a stamp.
StampFinding judgeStamps(std::span<const StampRun> runs, SequenceTracker& sequence);

/// The fault of a frame that should have had a stamp.
Fault missingStamp(uint64_t frame);
/// The fault of a run whose stamps stood beside a bar that never showed its twin.
Fault unprovenBox(StampGeometry stamp);

/// A sentence on where the stamps were found; empty if that is where they are drawn.
std::string describeMove(StampGeometry stamp);

} // namespace axv
