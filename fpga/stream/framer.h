#pragma once

#include <cstddef>
#include <cstdint>

#include "fpga/stream/stream.h"

namespace axv {

/// The programmed size of a frame, or of a field.
struct FrameExtent {
    uint64_t lineBeats = 0;
    unsigned lines = 0;

    uint64_t beats() const { return lineBeats * lines; }
    bool operator==(const FrameExtent&) const = default;
};

/// UG934's rules for recovery, as every receiving core applies them: drop until SOF; an early EOL
/// ends the line and an early SOF the frame; beats past a line's end are dropped until EOL, and
/// lines past a frame's end until SOF.
class Framer {
public:
    enum class State : uint8_t {
        Seeking,  // Before the first SOF.
        InFrame,  // Some lines are still due.
        Complete, // All lines have come, so SOF is due.
    };

    /// Where a run belongs, and which rules it was the first to break.
    struct Placement {
        unsigned line = 0;
        uint64_t firstBeat = 0; // In the line.
        size_t keptBeats = 0;   // From the start of the run. The rest are dropped.
        bool startsFrame = false;
        bool endsLine = false;
        bool endsFrame = false;
        bool eolEarly = false;
        bool eolLate = false;
        bool sofEarly = false;
        bool sofLate = false;
    };

    explicit Framer(FrameExtent extent = {}) : next_(extent) {}

    Placement place(const Run& run);

    /// Starts a frame without SOF, as a frame sync does. True if that cut the last one short.
    bool startFrame();
    /// Drops everything until the next SOF.
    void seek() { state_ = State::Seeking; }
    /// Takes effect with the next frame.
    void setExtent(FrameExtent extent) { next_ = extent; }

    State state() const { return state_; }
    /// Of the current frame.
    FrameExtent extent() const { return extent_; }
    /// The lines that the current frame has completed, and the beats of the line after them.
    unsigned line() const { return line_; }
    uint64_t beat() const { return beat_; }

private:
    FrameExtent next_;
    FrameExtent extent_;
    State state_ = State::Seeking;
    unsigned line_ = 0;
    uint64_t beat_ = 0;
    bool overran_ = false;
};

} // namespace axv
