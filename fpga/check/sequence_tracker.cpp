#include "fpga/check/sequence_tracker.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "fpga/pattern/stamp.h"

namespace axv {

namespace {

/// A longer gap is one fault with a count.
constexpr uint64_t kLongestListedGap = 100;

constexpr const char* kDropAdvice =
    "A writer that is faster than its reader, or a full queue, drops frames.";
constexpr const char* kOrderAdvice = "Frame stores are being read in another order than written.";

Fault faultAt(FaultKind kind, uint64_t frame, std::string message)
{
    return {.kind = kind, .frame = frame, .message = std::move(message)};
}

} // namespace

void SequenceTracker::expect(uint64_t first)
{
    anchored_ = true;
    next_ = first;
}

uint64_t SequenceTracker::unwrap(uint32_t stamp) const
{
    const uint64_t lowest = next_ - std::min<uint64_t>(next_, kStampNumbers / 2);
    return lowest + (stamp - lowest) % kStampNumbers;
}

SequenceTracker::Seen SequenceTracker::seen(uint64_t frame) const
{
    const Memory& entry = memory_[static_cast<size_t>(frame % memory_.size())];
    return entry.frame == frame ? entry.seen : Seen::Never;
}

void SequenceTracker::remember(uint64_t frame, Seen how)
{
    memory_[static_cast<size_t>(frame % memory_.size())] = {frame, std::max(how, seen(frame))};
}

bool SequenceTracker::addWhole(uint64_t frame)
{
    const Seen before = seen(frame);
    if (!anchored_ || frame >= next_)
        advanceTo(frame);
    else if (before == Seen::Whole)
        report_(faultAt(FaultKind::FrameRepeated, frame,
                        "The frame came again. A reader that is faster than its writer, or a "
                        "stalled writer, repeats frames."));
    else if (before == Seen::Never)
        goBackTo(frame);
    remember(frame, Seen::Whole);
    closeDueGaps();
    return before != Seen::Whole;
}

void SequenceTracker::addPart(uint64_t frame)
{
    remember(frame, Seen::Partly);
}

void SequenceTracker::addTorn(uint64_t frame)
{
    if (!anchored_ || frame >= next_)
        advanceTo(frame);
    closeDueGaps();
}

uint64_t SequenceTracker::addUnknown()
{
    closeDueGaps();
    return next_ + unknown_++;
}

void SequenceTracker::advanceTo(uint64_t frame)
{
    for (Gap& gap : gaps_)
        ++gap.overtakers;
    const uint64_t deadline = arrivals_ + kPatience;
    if (!std::exchange(anchored_, true)) {
        const uint64_t end = frame - std::min(frame, unknown_);
        gaps_.push_back({end - std::min(end, kPatience), end, end, deadline, frame});
    } else if (const uint64_t first = next_ + unknown_; first < frame) {
        gaps_.push_back({first, frame, first, deadline, frame});
    }
    next_ = frame + 1;
    unknown_ = 0;
}

void SequenceTracker::goBackTo(uint64_t frame)
{
    for (Gap& gap : gaps_) {
        if (frame >= gap.first && frame < gap.end) {
            gap.late.push_back(frame);
            gap.trailsSeveral = gap.overtakers > 1;
            gap.missedFrom = std::min(gap.missedFrom, frame);
            return;
        }
    }
    if (next_ - frame <= memory_.size()) {
        report_(faultAt(FaultKind::FrameReordered, frame,
                        fmt::format("The frame came after frame {}, too late to be waited for. {}",
                                    next_ - 1, kOrderAdvice)));
        return;
    }
    report_(faultAt(FaultKind::FrameReordered, frame,
                    fmt::format("The numbers went back from {}. The source may have started again.",
                                next_ - 1)));
    restart();
    advanceTo(frame);
}

void SequenceTracker::closeDueGaps()
{
    for (auto gap = gaps_.begin(); gap != gaps_.end();) {
        if (arrivals_ < gap->deadline && gap->late.size() < gap->end - gap->first) {
            ++gap;
            continue;
        }
        close(*gap);
        gap = gaps_.erase(gap);
    }
    ++arrivals_;
}

void SequenceTracker::close(const Gap& gap)
{
    if (!gap.trailsSeveral && gap.late.size() > 1) {
        // One frame out of place explains all. Unless they have passed it since, the numbers go on
        // from those that followed it.
        const uint64_t end =
            gap.overtakers > 1 ? gap.end : *std::max_element(gap.late.begin(), gap.late.end()) + 1;
        report_(faultAt(FaultKind::FrameReordered, gap.overtaker,
                        fmt::format("The frame came early, before frame {}. {}", gap.late.front(),
                                    kOrderAdvice)));
        reportDropped(gap.missedFrom, end);
        next_ = end < gap.end ? end : next_;
        return;
    }
    for (const uint64_t frame : gap.late)
        report_(faultAt(
            FaultKind::FrameReordered, frame,
            fmt::format("The frame came late, after frame {}. {}", gap.overtaker, kOrderAdvice)));
    reportDropped(gap.missedFrom, gap.end);
}

void SequenceTracker::reportDropped(uint64_t first, uint64_t end)
{
    if (first + kLongestListedGap >= end) {
        for (uint64_t frame = first; frame < end; ++frame) {
            if (seen(frame) == Seen::Never)
                report_(faultAt(FaultKind::FrameDropped, frame,
                                fmt::format("The frame never came. {}", kDropAdvice)));
        }
        return;
    }

    uint64_t count = end - first;
    for (const Memory& entry : memory_)
        count -= entry.seen != Seen::Never && entry.frame >= first && entry.frame < end ? 1 : 0;
    if (count == 0)
        return;
    Fault fault = faultAt(
        FaultKind::FrameDropped, first,
        fmt::format("{} never came, from here to frame {}.", counted(count, "frame"), end - 1));
    fault.details = {{"count", static_cast<int64_t>(count)}};
    report_(fault);
}

void SequenceTracker::restart()
{
    for (const Gap& gap : std::exchange(gaps_, {}))
        close(gap);
    memory_.fill({});
    anchored_ = false;
    unknown_ = 0;
}

void SequenceTracker::foresee(Listener listener) const
{
    SequenceTracker copy = *this;
    copy.report_ = std::move(listener);
    copy.restart();
}

uint64_t SequenceTracker::finish(uint64_t end)
{
    for (const Gap& gap : std::exchange(gaps_, {}))
        close(gap);
    const uint64_t reached = next_ + unknown_;
    reportDropped(reached, end);
    restart();
    return std::max(reached, end);
}

} // namespace axv
