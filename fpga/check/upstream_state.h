#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fpga/check/simulation.h"
#include "fpga/stream/fault.h"

namespace axv {

using FaultCounts = std::array<uint64_t, kFaultKindNames.size()>;

/// The frames that a framestamp has numbered since its start or its last flush.
struct StampRange {
    uint64_t log = 0; // The id of its StampLog.
    uint64_t first = 0;
    uint64_t end = 0;
    std::chrono::steady_clock::time_point since; // When it drew the first.
    bool isFinal = false;                        // Its video has ended, and all of it was wanted.
};

/// Where a branch of a pipeline gets its video.
struct Origin {
    bool isHardware = false;
    /// Stamped video leaves the pipeline by a way that it could come back here.
    bool mayBeStamped = false;
    /// No source can ever send EOS.
    bool isEndless = false;
};

/// What an element around framecheck says of its run when it is asked.
struct UpstreamState {
    std::string element;
    std::string backend;  // Empty if it has none.
    FaultCounts faults{}; // Since it started.
    std::vector<std::string> warnings;
    std::vector<RegisterRead> reads; // The latest, if there were very many.
    std::string loss;                // What Reporter::lost() last said.
    bool standsIn = false;
    bool hasEndSteps = false;  // Its script has more to say at the end of the stream.
    bool endedByError = false; // Its own, or for a link's sender any in its pipeline.
    std::optional<StampRange> stamps;
    std::vector<SimulationSummary> simulations;
    std::weak_ptr<CycleFinder> cycleFinder;

    // Of a link's sender.
    Origin origin;

    // Of a link's receiver.
    bool awaitsSender = false; // The sender's end has not come.
    bool joinedLate = false;

    // Of the way from the element to whoever asks.
    bool isDirect = true; // Nothing there mixes in other video, or joins or ends by itself.
    bool isAhead = false; // It may know of frames that a link's receiver never took.
};

/// All that a checker can learn by asking.
struct Surroundings {
    std::vector<UpstreamState> upstream; // The nearest first.
    std::vector<UpstreamState> downstream;
    Origin origin;
};

} // namespace axv
