#pragma once

#include <vector>

#include "fpga/files/read_hints.h"
#include "fpga/stream/event_queue.h"

namespace axv {

/// Makes a frame of each window of a capture that holds no whole one, so that a receiver has
/// something to show. It holds events back only until it sees a whole frame.
class PartialPicture {
public:
    /// Only an analyser's window may lack SOF: a simulation has AXI4-Stream from its start.
    PartialPicture(ReadHints hints, bool isAnalyser, EventQueue& output);

    void put(const StreamEvent& event);
    /// Stops holding events back, for good.
    void release();

private:
    struct Row {
        std::vector<uint8_t> data;
        bool isEnded = false;
    };

    void add(const Run& run);
    void add(const ClockedRun& run);
    void addBeats(std::span<const uint8_t> data, size_t beats, bool startsFrame);
    BeatPacking packing() const { return hints_.packing(description_.bus.tdataWidth); }
    size_t lineBeats() const;
    unsigned frameLines() const;
    bool needsHelp() const;
    void endWindow();
    void sendFrame();
    void sendRow(const Row& row, size_t beats, bool isFirst);

    ReadHints hints_;
    bool isAnalyser_;
    EventQueue& output_;
    StreamDescription description_;
    bool isHolding_ = true;
    uint64_t frames_ = 0;

    // Of the window.
    EventQueue held_;
    std::vector<Row> rows_; // From its SOF on, if it has one.
    size_t heldBytes_ = 0;
    bool hasSof_ = false;
    std::optional<uint8_t> signals_;
    bool sofIsDue_ = false;
};

} // namespace axv
