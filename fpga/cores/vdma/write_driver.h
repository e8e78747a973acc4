#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fpga/cores/kit/dma.h"
#include "fpga/cores/vdma/channel_driver.h"

namespace axv {

/// Drives the write channel. One thread calls it; any thread may drop a frame's buffer.
class VdmaWriteDriver final : public DmaWriter {
public:
    enum class Mode : uint8_t {
        /// For a source that cannot wait. The channel never stops, and overwrites a frame if it has
        /// no other buffer. A frame is handed out when the next begins. Needs two stores: with one,
        /// this is OnDemand.
        Live,
        /// For a source that heeds TREADY. The channel halts after each frame, so none is lost and
        /// the last is not held back, but surplus lines may be dropped without a sof-late.
        OnDemand,
    };

    struct Settings {
        VdmaGeometry geometry;
        Mode mode = Mode::Live;
        /// Live capture keeps one to itself, and loses nothing while it has two.
        unsigned buffers = 4;
        bool verticalFlip = false;
        unsigned pixelsPerBeat = 1; // For the sizes in faults.
        Fraction frameRate; // If known, frames that pass while the channel is halted count as lost.
    };

    /// Allocates the buffers and writes no register. Throws if the core cannot do this.
    VdmaWriteDriver(CoreAccess core, const VdmaConfig& config, DmaMemory& memory,
                    const Settings& settings);
    ~VdmaWriteDriver() override;
    VdmaWriteDriver(const VdmaWriteDriver&) = delete;
    VdmaWriteDriver& operator=(const VdmaWriteDriver&) = delete;

    /// Makes the channel ready for a frame, as next() would. Do this before starting the source.
    void start();
    /// If the channel halts, the frame that it was on comes with a dma-error, and capture starts
    /// again.
    WaitResult next(CapturedFrame& frame, Nanoseconds timeout) override;
    bool arm() override;
    bool releaseLastFrame() override;
    /// Returns once the channel has halted. Frames that are out stay valid.
    void stop();

    void growTo(unsigned buffers, DmaMemory& memory) override;
    unsigned buffers() const override { return static_cast<unsigned>(pool_.buffers().size()); }

    bool isWithinFrame() override;
    /// Whether next() expired for want of a buffer, and not of a signal.
    bool isStarved() const { return !queued_.buffer; }
    std::string whySilent() override;

private:
    enum class State : uint8_t { Unknown, Halted, Running };

    /// A frame whose place in time is known.
    struct Landmark {
        uint64_t sequence = 0;
        Nanoseconds time{};
    };

    bool isLive() const { return settings_.mode == Mode::Live; }
    WaitResult waitForFrame(Nanoseconds timeout);
    void poll();
    void launch();
    void queueBuffer();
    void followLive(uint32_t status);
    void followOnDemand(uint32_t status);
    void blame(uint32_t status);
    bool hasMissedSof() const;
    void promoteQueued();
    void skipFramesMissedWhileHalted();
    void finishCurrent();
    void recover();
    void reset();
    void countFrames(uint32_t frames);
    void takeFrameInterrupt();
    void suspendIrqCount();
    void resumeIrqCount();

    VdmaChannelDriver channel_;
    Settings settings_;
    BufferPool pool_;
    State state_ = State::Unknown;

    CapturedFrame current_; // The core has begun a frame in it.
    CapturedFrame queued_;  // The core will take it at the next frame boundary.
    unsigned queuedStore_ = 0;
    std::vector<CapturedFrame> finished_;
    std::optional<Nanoseconds> currentEndedAt_;

    uint64_t framesCounted_ = 0; // By the core: starts or completions, whichever it counts.
    uint64_t nextSequence_ = 0;
    std::optional<Landmark> landmark_;
    bool isFirstFrame_ = false; // Since the channel was launched.
    bool isAway_ = false;
    bool wasAway_ = false; // Since the last poll.
};

} // namespace axv
