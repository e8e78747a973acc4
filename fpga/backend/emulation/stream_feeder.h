#pragma once

#include <functional>
#include <optional>

#include "fpga/backend/chain/frame_gate.h"
#include "fpga/base/recycling_queue.h"
#include "fpga/cores/kit/scheduler.h"

namespace axv {

/// Plays a file or link into a model, with pauses of virtual time in which a driver can act, as it
/// would in a real stream's blanking.
class StreamFeeder : public Model {
public:
    /// `onEnd` comes after the last beat, with time left for what it brings about.
    StreamFeeder(Scheduler& scheduler, StreamSource& input, StreamSink& output, Timeout timeout,
                 Reporter& reporter, std::function<void()> onEnd = {});

    /// Reads up to the next description, without running the simulation.
    WaitResult describe(StreamDescription& description);
    /// A new description has come, and nothing is played until describe() has taken it.
    bool hasChanged() const { return changed_; }
    /// Frames count from here, and playing begins.
    void restartCount();
    /// A frame that `gate` does not admit ends the driver's wait as Blocked.
    void waitAt(FrameGate& gate) { gate_ = &gate; }
    uint64_t framesPlayed() const { return frames_; }
    /// The sender has marked the end of the latest frame.
    bool awaitsSof() const { return sofIsDue_; }
    /// It has ended as a window does, or has reported what its end lost.
    bool mayEndAnywhere() const { return mayEndAnywhere_; }
    FrameStart startOf(uint64_t frame);

    Nanoseconds nextWork() const override;
    void step() override;

private:
    Flow fetch();
    bool pausedFor(Nanoseconds pause);
    bool isHeld();
    void play(const Run& run);

    StreamSource& input_;
    StreamOutput output_;
    Timeout timeout_;
    Reporter& reporter_;
    std::function<void()> onEnd_;
    FrameGate* gate_ = nullptr;

    std::optional<StreamEvent> event_;
    std::optional<StreamDescription> description_;
    bool playing_ = false;
    bool changed_ = false;
    bool paused_ = false;   // For this event.
    bool settled_ = false;  // For the frame that is held, or has no SOF.
    bool sofIsDue_ = false; // A frame that had one has ended.
    bool hadSof_ = false;
    bool mayEndAnywhere_ = false;
    Nanoseconds dueAt_{};

    FrameStart nextStart_;
    RecyclingQueue<FrameStart> starts_;
    uint64_t frames_ = 0;
    uint64_t frameBeats_ = 0; // Since the last SOF.
    uint64_t lastFrameBeats_ = 0;
    bool inLine_ = false;
};

} // namespace axv
