#pragma once

#include <bitset>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "fpga/backend/rtl/cycle_log.h"
#include "fpga/backend/rtl/wave_window.h"
#include "fpga/check/simulation.h"
#include "fpga/frames/fault_gate.h"

namespace axv {

/// The `cycle` of a fault that has one.
std::optional<uint64_t> cycleOf(const Fault& fault);

/// Leads from a place in a run's output to its cycle, and from there to waves. For any thread.
class FaultTracer : public CycleFinder {
public:
    struct Waves {
        WavesAt at;
        std::shared_ptr<WaveWindow> window;
        std::shared_ptr<Checkpoints> checkpoints;
    };

    /// Before the run starts.
    void setWaves(Waves waves) { waves_ = std::move(waves); }

    void open(Protocol protocol);
    template <typename AnyRun>
    void add(const AnyRun& run, const BeatCycles& cycles)
    {
        const std::lock_guard lock(mutex_);
        log_.add(run, cycles);
    }
    /// A reader that holds video back will report this later.
    void foresee(const Fault& fault, uint64_t cycle);
    /// Throws if `waves-at` names a line that such frames lack.
    void setFormat(const VideoFormat& format, const BusFormat& bus);
    /// So many frames came without SOF, and keep their numbers.
    void skipFrames(uint64_t count);
    /// A frame has been read.
    void noteFrame(uint64_t index, uint64_t latency);
    /// The first picture of that frame, for the thread that read it.
    uint64_t latestPicture() const { return latestPicture_; }

    void notePush(std::optional<Nanoseconds> timestamp) override;
    void locate(Fault& fault, const ArrivedFrame& frame) override;
    /// The same for a frame that latestPicture() has named.
    void locateIn(Fault& fault, uint64_t picture);
    /// Gives a fault of the stream itself its cycle.
    void locateInStream(Fault& fault);

    /// For `waves-at=first-fault`. The fault's message says what came of it.
    void showFault(Fault& fault);
    /// For `waves-at=FRAME:LINE`, once that line has come.
    void showLine(Reporter& reporter);
    /// At the end of the stream.
    void explainMissingWaves(Reporter& reporter) const;

private:
    struct Pushed {
        std::optional<Nanoseconds> timestamp;
        uint64_t ordinal;
        uint64_t picture;
    };
    struct Place {
        uint64_t picture;
        uint64_t line;
    };

    uint64_t pictureOf(uint64_t field) const;
    uint64_t firstPictureOf(uint64_t frame) const;
    Place placeOf(uint64_t firstPicture, uint64_t line) const;
    uint64_t beatOfPixel(uint64_t pixel) const;
    uint64_t startOf(const CycleLog::Picture& picture, uint64_t line) const;
    std::optional<uint64_t> cycleOfPixel(Place place, uint64_t pixel) const;
    std::optional<uint64_t> cycleOfLineEnd(Place place) const;
    void locateFraming(Fault& fault) const;
    harness::Window around(uint64_t first, uint64_t last) const;

    std::optional<Waves> waves_;

    mutable std::mutex mutex_;
    Protocol protocol_ = Protocol::Auto;
    CycleLog log_{protocol_};
    std::deque<std::pair<std::string, uint64_t>> foreseen_;
    VideoFormat format_;
    BusFormat bus_;
    bool hasFormat_ = false;
    uint64_t droppedPictures_ = 0;
    uint64_t skippedFrames_ = 0;
    uint64_t latency_ = 0;
    uint64_t latestPicture_ = 0;
    uint64_t pushes_ = 0;
    std::deque<Pushed> pushed_;
};

/// Gives the faults of a simulated stream their cycles on their way to a reporter.
class TracingGate : public FaultGate {
public:
    TracingGate(Reporter& reporter, FaultTracer& tracer, bool showsWaves)
        : FaultGate(reporter), reporter_(reporter), tracer_(tracer), showsWaves_(showsWaves)
    {
    }

    void fault(const Fault& fault) override;
    void count(Tally tally, uint64_t amount) override;
    bool hasHad(FaultKind kind) const { return kinds_[static_cast<size_t>(kind)]; }

private:
    Reporter& reporter_;
    FaultTracer& tracer_;
    bool showsWaves_;
    bool followsNoSof_ = false;
    std::bitset<kFaultKindNames.size()> kinds_;
};

} // namespace axv
