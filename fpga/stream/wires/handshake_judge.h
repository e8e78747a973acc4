#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fpga/stream/run_builder.h"
#include "fpga/stream/wires/cycle_runs.h"

namespace axv {

enum class Level : uint8_t { Low, High, Unknown };

/// An AXI4-Stream just before a rising clock edge. Only the first three members matter unless
/// TVALID is high.
struct BusCycle {
    Level valid = Level::High;
    Level ready = Level::High;
    bool inReset = false;

    const uint8_t* data = nullptr; // Whole bytes, lowest first, with X and Z as 0.
    uint8_t user = 0;              // TUSER[1:0].
    bool last = false;
    uint64_t keep = 0;  // Only watched for changes, so the lowest bits will do.
    uint64_t nulls = 0; // The bytes that are no data, and that later ones move down over.

    const uint8_t* unknownData = nullptr; // A mask like `data`. Null if no bit is X or Z.
    bool unknownUser = false;
    bool unknownLast = false;
};

struct HandshakeCounts {
    uint64_t cycles = 0;
    uint64_t beats = 0;
    uint64_t stalls = 0;      // Cycles with TVALID high and TREADY low.
    uint64_t readyCycles = 0; // With or without TVALID.
    uint64_t beatsInReset = 0;
    uint64_t beatsWithHoles = 0; // With null bytes, though the line goes on.
    Moment firstHole = 0;
    uint64_t openStall = 0; // The stalls since the last beat, if they still last.
};

/// Judges AXI4-Stream's handshake cycle by cycle, and makes runs of the beats.
///
/// Faults go out in order with the runs, without frame or line: `handshake` once for each stall,
/// and `unknown-bits` once for each stretch of beats. A reset excuses both.
class HandshakeJudge {
public:
    HandshakeJudge(size_t beatBytes, MomentNamer nameOf, TimedEventSink& output);

    void clock(const BusCycle& cycle, Moment at);
    /// Cycles went by unseen, so the next is not judged against the last.
    void skip();
    /// Sends the beats that are held for a longer run.
    void flush();

    const HandshakeCounts& counts() const { return counts_; }
    /// Sends `no-data` or `blocked` if there has been no beat, and one side is to blame. True if
    /// it did.
    bool judgeSilence();

private:
    void judgeAfterStall(const BusCycle& cycle, Moment at);
    std::string changeIn(const BusCycle& cycle) const;
    void stall(const BusCycle& cycle, Moment at);
    void addBeat(const BusCycle& cycle, Moment at);
    void addBytes(const BusCycle& cycle, Moment at);
    void addWord(const uint8_t* data, uint8_t user, bool last, Moment at);
    void judgeUnknown(const BusCycle& cycle, Moment at);
    void report(FaultKind kind, Moment at, std::string message);

    size_t beatBytes_;
    MomentNamer nameOf_;
    TimedEventSink& output_;
    HandshakeCounts counts_;
    CycleRun run_;
    RunBuilder builder_;
    std::vector<uint8_t> loose_; // Bytes that fill no beat yet, since null ones came among them.
    uint8_t looseUser_ = 0;

    BusCycle offered_; // The beat that is stalled, with its data in offeredData_.
    std::vector<uint8_t> offeredData_;
    Moment stalledAt_ = 0;
    bool stallIsFaulted_ = false;
    bool inUnknownStretch_ = false;
    bool validWasKnown_ = false;
    std::optional<Moment> firstStall_;
    Moment firstCycle_ = 0;
};

/// The `unknown-bits` of `signals`, at the moment that is named `when`.
Fault unknownBitsFault(std::string_view signals, std::string_view when);

/// "TDATA[23:16]": from the highest bit that is set in `mask` to the lowest.
std::string nameBits(std::string_view bus, std::span<const uint8_t> mask);

} // namespace axv
