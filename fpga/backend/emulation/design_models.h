#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "fpga/design/core_rtl.h"

namespace axv {

/// The models of a design's cores, joined as its connections say. Models are wired nowhere else.
class DesignModels {
public:
    /// Is given the input of a connection's far end, and returns what is to stand before that.
    using Splice = std::function<StreamSink&(const Connection&, StreamSink&)>;

    struct Bench {
        Scheduler& scheduler;
        EmulatedMemory& memory;
        Reporter& reporter; // For faults that no register shows.
        /// Without it, a core that has RTL keeps its stand-in.
        MakeSimulatedCore simulate;
    };

    /// Only `channels` are made and joined: a chain's, or all of the design's.
    DesignModels(const Design& design, std::span<const Endpoint> channels, const Bench& bench,
                 const Splice& splice = {});

    /// The core must be among those that were made.
    CoreModel& of(Endpoint channel) const { return *models_[channel.core]; }
    /// The input has ended: see SimulatedCore::pushOut().
    void pushOut();
    bool hasSimulatedCores() const { return !simulated_.empty(); }

private:
    void make(const Design& design, Endpoint channel, const Bench& bench);

    std::vector<std::unique_ptr<CoreModel>> models_; // By core.
    std::vector<SimulatedCore*> simulated_;          // From the last in the video's way.
};

} // namespace axv
