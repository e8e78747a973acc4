#include "fpga/stream/framer.h"

#include <algorithm>
#include <utility>

namespace axv {

bool Framer::startFrame()
{
    const bool cutShort = state_ == State::InFrame;
    extent_ = next_;
    state_ = State::InFrame;
    line_ = 0;
    beat_ = 0;
    overran_ = false;
    return cutShort;
}

Framer::Placement Framer::place(const Run& run)
{
    Placement placement;
    if (run.startsFrame()) {
        placement.startsFrame = true;
        placement.sofEarly = startFrame();
    }
    if (state_ != State::InFrame) {
        placement.sofLate = state_ == State::Complete && !std::exchange(overran_, true);
        return placement;
    }

    const uint64_t room = extent_.lineBeats - std::min(beat_, extent_.lineBeats);
    placement.line = line_;
    placement.firstBeat = beat_;
    placement.keptBeats = static_cast<size_t>(std::min<uint64_t>(run.beats, room));
    placement.eolEarly = run.last && run.beats < room;
    placement.eolLate = room > 0 && (run.beats > room || (run.beats == room && !run.last));
    beat_ += run.beats;

    if (run.last) {
        placement.endsLine = true;
        placement.endsFrame = ++line_ >= extent_.lines;
        beat_ = 0;
        if (placement.endsFrame)
            state_ = State::Complete;
    }
    return placement;
}

} // namespace axv
