#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "fpga/stream/stream.h"

namespace axv {

/// When each beat of some beats in a row came.
struct BeatCycles {
    uint64_t first = 0;
    uint64_t stride = 1;
    /// The further cycles before each beat. There are none before those past its end.
    std::span<const uint8_t> waits;
};

/// The cycles of the video in a design's latest pictures, as they were on the wire. Picture 0 is
/// what came before the first start of a frame.
class CycleLog {
public:
    class Picture {
    public:
        uint64_t beats() const { return beats_; }
        /// Those whose ends were marked.
        size_t lines() const { return lineEnds_.size(); }
        /// The number of its first beat, or beats() if it never began.
        uint64_t startOfLine(uint64_t line) const;
        std::optional<uint64_t> cycleOf(uint64_t beat) const;

    private:
        friend class CycleLog;

        struct Stretch {
            uint64_t firstCycle;
            uint32_t firstBeat;
            uint32_t stride;
            uint32_t firstWait;
            uint32_t waits;
        };

        size_t bytes() const;

        uint64_t beats_ = 0;
        std::vector<Stretch> stretches_;
        std::vector<uint8_t> waits_;
        std::vector<uint32_t> lineEnds_;
    };

    explicit CycleLog(Protocol protocol) : protocol_(protocol), pictures_(1) {}

    void add(const Run& run, const BeatCycles& cycles);
    void add(const ClockedRun& run, const BeatCycles& cycles);

    /// Null if it is still to come, or forgotten.
    const Picture* picture(uint64_t number) const;
    bool marksLines() const { return isClocked_ || !hasFieldPackets(protocol_); }
    /// Clocked video began within a picture, which need not be whole.
    bool beganUnsynchronised() const { return beganUnsynchronised_; }
    /// Of the latest beat of any kind.
    uint64_t latestCycle() const { return latestCycle_; }

private:
    void beginPicture();
    void addBeats(uint64_t count, const BeatCycles& cycles);
    void endLine();

    Protocol protocol_;
    std::deque<Picture> pictures_;
    uint64_t firstPicture_ = 0;
    size_t closedBytes_ = 0;
    uint64_t latestCycle_ = 0;

    bool atPacketStart_ = true;
    bool inVideo_ = true;

    bool isClocked_ = false;
    uint8_t signals_ = 0;
    bool pictureIsDue_ = false;
    bool beganUnsynchronised_ = false;
};

} // namespace axv
