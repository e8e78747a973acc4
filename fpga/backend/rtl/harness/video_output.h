#pragma once

#include "agent.h"

namespace axv::harness {

/// Is given the video that comes out, and the number of its frame.
class Tap {
public:
    virtual ~Tap() = default;
    virtual void take(uint64_t frame, const uint8_t* data, size_t bytes) = 0;
};

/// Where the video leaves the design, on ports of any kind: what Bench needs to know of it.
class VideoOutput : public Agent {
public:
    explicit VideoOutput(const Seat& seat) : Agent(seat), status_(seat.rig.status)
    {
        rig().output = this;
    }

    /// Before the first frame, and after the first register writes.
    virtual void open() {}
    /// Holds the video up, if it can.
    virtual void pause(bool /*paused*/) {}
    /// Sends all that has come.
    virtual void flush() { rig().outbox.send(); }
    /// More is due of the frame that began last.
    virtual bool frameIsOpen() const = 0;
    /// It keeps its own time, so a pause of the input would only starve it.
    virtual bool isRaster() const { return false; }

    uint64_t beats() const { return beats_; }
    /// Those that have begun.
    uint64_t frames() const { return frames_; }
    bool hasCompleted(uint64_t count) const
    {
        return frames_ > count || (frames_ == count && !frameIsOpen());
    }
    uint64_t firstPixelAt() const { return firstPixelAt_; }
    /// Since the design last offered video.
    uint64_t quietCycles() const { return quietCycles_; }
    void resetQuietCycles() { quietCycles_ = 0; }

    /// Nothing is sent of the frames after these.
    void limitTo(uint64_t count) { limit_ = count; }
    void tap(Tap& taker) { tap_ = &taker; }
    /// These cycles passed without input, and count towards an open frame only by their beats.
    void discount(uint64_t cycles) { idleCycles_ += cycles; }
    /// The cycles of the slowest frame so far.
    uint64_t slowestFrame() const { return slowestFrame_; }

protected:
    /// Once in each cycle.
    void noteActivity(bool isActive)
    {
        if (isActive)
            quietCycles_ = 0;
        else if (++quietCycles_ == kFlushSilence)
            flush();
    }

    void countBeats(uint64_t count) { status_.beatsOut.set(beats_ += count); }

    /// Before anything of the frame goes into the outbox, which must hold only whole messages.
    void beginFrame()
    {
        // A generator never settles, and its reader is not to wait for a batch to fill.
        if (frames_ >= limit_ || rig().input == nullptr)
            rig().outbox.send();
        if (frames_ >= limit_)
            rig().outbox.mute();
        status_.framesOut.set(++frames_);
    }

    void noteFirstPixel()
    {
        const uint64_t busy = now() - idleCycles_;
        if (frames_ == 1)
            firstPixelAt_ = now();
        else if (rig().input == nullptr)
            noteFrameTime(busy - sofAt_);
        sofAt_ = busy;
        beatsAtSof_ = beats_;
    }

    void noteLastPixel()
    {
        noteFrameTime(std::max(now() + 1 - idleCycles_, sofAt_ + beats_ - beatsAtSof_) - sofAt_);
    }

    /// Draining compares these between its trials.
    void notePixels(const uint8_t* data, size_t bytes) const
    {
        if (tap_ != nullptr && frames_ > 0)
            tap_->take(frames_ - 1, data, bytes);
    }

private:
    /// What has come out is sent after so long a silence, in case no more follows.
    static constexpr uint64_t kFlushSilence = 4096;

    void noteFrameTime(uint64_t cycles)
    {
        slowestFrame_ = std::max(slowestFrame_, cycles);
        if (rig().input == nullptr)
            status_.slowestFrame.set(slowestFrame_);
    }

    Status& status_;
    uint64_t beats_ = 0;
    uint64_t frames_ = 0;
    uint64_t quietCycles_ = 0;
    uint64_t limit_ = ~uint64_t{0};
    Tap* tap_ = nullptr;

    uint64_t idleCycles_ = 0;
    uint64_t sofAt_ = 0;
    uint64_t beatsAtSof_ = 0;
    uint64_t firstPixelAt_ = 0;
    uint64_t slowestFrame_ = 0;
};

inline void Agent::report(const void* body, size_t bytes) const
{
    rig_.output->flush();
    rig_.outbox.add(Header{Message::Report, static_cast<uint32_t>(bytes), number_});
    rig_.outbox.add(body, bytes);
    rig_.outbox.send();
}

inline void Agent::answer(uint64_t value) const
{
    rig_.output->flush();
    rig_.outbox.add(Header{Message::Answer, sizeof(value), number_});
    rig_.outbox.add(value);
    rig_.outbox.send();
}

} // namespace axv::harness
