#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "fpga/stream/run_builder.h"

namespace axv {

/// Turns single beats and clocks into runs of bounded size, in order with other events. Between
/// one beat or clock and the next, call pop() until it has nothing.
class RunGatherer {
public:
    RunGatherer();

    /// Where the next beat's or clock's data goes. A Describe has given its size. One byte past it
    /// may be written too, for a word that has flags above its data.
    std::span<uint8_t> slot() { return {data_.data() + end_, beatBytes_}; }
    void addBeat(uint8_t user, bool last);
    void addClock(uint8_t signals);
    /// Any event but a run.
    void add(StreamEvent event);

    bool hasOpenRun() const { return count_ != 0; }
    void closeRun();
    bool hasEvents() const { return !ready_.empty(); }

    /// A run's data stays valid until the next call.
    bool pop(StreamEvent& event) { return !ready_.empty() && popReady(event); }

private:
    bool popReady(StreamEvent& event);
    void extendRun();

    std::vector<uint8_t> data_;
    std::vector<StreamEvent> ready_;
    size_t popped_ = 0;
    size_t beatBytes_ = 0;

    // The open run, whose data ends at end_.
    size_t end_ = 0;
    size_t count_ = 0;
    bool clocked_ = false;
    uint8_t signals_ = 0;
    RunBuilder builder_;
};

} // namespace axv
