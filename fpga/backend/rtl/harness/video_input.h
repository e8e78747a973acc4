#pragma once

#include "random.h"
#include "video_output.h"

namespace axv::harness {

/// So long a silence ends the output at the end of the stream.
inline constexpr uint64_t kLongSilence = 65536;

/// Where the video enters the design, on ports of any kind. It is given each frame as runs.
class VideoInput : public Agent {
public:
    VideoInput(const Seat& seat, size_t beatBytes)
        : Agent(seat), status_(seat.rig.status), beatBytes_(beatBytes)
    {
        rig().input = this;
    }

    /// Runs the clocks until the frame has gone in, or until isSatisfied().
    virtual void feed(Bytes frame) = 0;
    /// Just before an edge, between frames: the design could take another.
    virtual bool isReady() const { return true; }
    /// Its timing would break if the clocks ran on between frames.
    virtual bool isRaster() const { return false; }
    /// The cycles without output that end the wait for the rest of a frame.
    virtual uint64_t patience() const { return kPipelineDepth + 2 * lineBeats_; }

    /// Makes another picture of a blank frame.
    virtual void fillWithNoise(Bytes runs) const
    {
        Random noise(0);
        bool atPacketStart = true;
        bool inMetapacket = false;
        forEachRun(runs, [&](const RunHeader& run, uint8_t* data) {
            if (atPacketStart)
                inMetapacket = rig().setup.metapackets != 0 && (run.user & 2) != 0;
            atPacketStart = run.last != 0;
            if (!inMetapacket && (rig().setup.typedInput == 0 || (run.user & 1) == 0))
                std::generate_n(data, run.beats * beatBytes_,
                                [&] { return static_cast<uint8_t>(noise.next()); });
        });
    }

    template <typename Visit>
    void forEachRun(Bytes runs, Visit visit) const
    {
        for (uint8_t* at = runs.begin; at < runs.end;) {
            const auto run = valueAt<RunHeader>(at);
            at += sizeof(run);
            visit(run, at);
            at += run.beats * beatBytes_;
        }
    }

    void measure(Bytes frame)
    {
        frameBeats_ = 0;
        forEachRun(frame, [this](const RunHeader& run, const uint8_t* /*data*/) {
            frameBeats_ += run.beats;
            lineBeats_ = std::max<uint64_t>(lineBeats_, run.beats);
        });
    }

    /// More beats of output than any frame explains.
    uint64_t outputBound() const
    {
        constexpr uint64_t kFrames = 16;
        const Setup& setup = rig().setup;
        return kLongSilence +
               kFrames * std::max(frameBeats_, uint64_t{setup.lineBeats} * setup.lines);
    }

    void publishLatency() const
    {
        if (frames_ > 0 && rig().output->firstPixelAt() > firstPixelAt_)
            status_.latency.set(rig().output->firstPixelAt() - firstPixelAt_);
    }

    /// What it is fed from now on is only to push out so many frames in all.
    void drainUntil(uint64_t frames)
    {
        isDraining_ = true;
        goal_ = frames;
    }

    uint64_t beats() const { return beats_; }
    uint64_t frames() const { return frames_; }
    uint64_t frameBeats() const { return frameBeats_; }
    uint64_t firstBeatAt() const { return firstBeatAt_; }

protected:
    bool isSatisfied() const { return isDraining_ && rig().output->hasCompleted(goal_); }
    size_t beatBytes() const { return beatBytes_; }
    void countBeats(uint64_t count) { status_.beatsIn.set(beats_ += count); }

    /// After the edge that took a run's first beat, and before that is counted.
    void noteFirstBeat(const RunHeader& run)
    {
        const uint64_t cycle = std::max<uint64_t>(now(), 1) - 1;
        if (beats_ == 0)
            firstBeatAt_ = cycle;
        if ((run.user & 1) == 0 || isDraining_)
            return;
        if (frames_ == 0)
            firstPixelAt_ = cycle;
        status_.framesIn.set(++frames_);
    }

private:
    static constexpr uint64_t kPipelineDepth = 256;

    Status& status_;
    size_t beatBytes_;
    uint64_t beats_ = 0;
    uint64_t frames_ = 0;
    uint64_t frameBeats_ = 0;
    uint64_t lineBeats_ = 0;
    uint64_t firstBeatAt_ = 0;
    uint64_t firstPixelAt_ = 0;
    bool isDraining_ = false;
    uint64_t goal_ = 0;
};

} // namespace axv::harness
