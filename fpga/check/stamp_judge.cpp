#include "fpga/check/stamp_judge.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "fpga/base/join.h"

namespace axv {

namespace {

bool hasNumber(const StampRun& run)
{
    return run.number.has_value();
}

/// `top` is the first run with a number, and `other` the first with another.
StampFinding judgeTear(std::span<const StampRun> runs, const StampRun& top, const StampRun& other,
                       SequenceTracker& sequence)
{
    const uint64_t above = sequence.unwrap(*top.number);
    const uint64_t below = sequence.unwrap(*other.number);
    std::optional<uint64_t> due;
    uint64_t previous = above;
    uint64_t line = 0;
    int64_t tears = 0;
    for (const StampRun& run : runs) {
        if (!run.number)
            continue;
        const uint64_t frame = sequence.unwrap(*run.number);
        sequence.addPart(frame);
        if (frame >= sequence.next())
            due = std::min(frame, due.value_or(frame));
        tears += std::exchange(previous, frame) != frame ? 1 : 0;
        // Scaling blends the lines at a tear, and those belong to it.
        line = tears == 0 ? run.line + run.lines : line;
    }

    // It takes the place of the first frame in it that had not yet come.
    const uint64_t frame = due.value_or(above);
    sequence.addTorn(frame);
    return {frame, true, false,
            Fault{.kind = FaultKind::FrameTorn,
                  .frame = frame,
                  .line = line,
                  .expected = above,
                  .observed = below,
                  .message = fmt::format(
                      "The picture changes from frame {} to frame {} here. A frame store was read "
                      "while it was being written: use three stores, with genlock.",
                      above, below),
                  .details = {{"tears", tears}}}};
}

std::optional<Fault> unreadableLines(std::span<const StampRun> runs, uint64_t frame)
{
    const auto first = std::find_if_not(runs.begin(), runs.end(), hasNumber);
    if (first == runs.end())
        return std::nullopt;
    int64_t lines = 0;
    for (const StampRun& run : runs)
        lines += run.number ? 0 : run.lines;
    return Fault{.kind = FaultKind::StampUnreadable,
                 .frame = frame,
                 .line = first->line,
                 .message = fmt::format("The stamp is missing from {}. Part of the picture was "
                                        "never written, was moved or was drawn over.",
                                        counted(lines, "line")),
                 .details = {{"lines", lines}}};
}

std::string pixelsMoved(StampGeometry stamp)
{
    return counted(static_cast<uint64_t>(std::lround(std::abs(stamp.offset))), "pixel");
}

} // namespace

StampFinding judgeStamps(std::span<const StampRun> runs, SequenceTracker& sequence)
{
    const auto top = std::find_if(runs.begin(), runs.end(), hasNumber);
    if (top == runs.end())
        return {sequence.addUnknown()};
    const auto other = std::find_if(top, runs.end(), [&](const StampRun& run) {
        return run.number && run.number != top->number;
    });
    if (other != runs.end())
        return judgeTear(runs, *top, *other, sequence);

    const uint64_t frame = sequence.unwrap(*top->number);
    return {frame, true, sequence.addWhole(frame), unreadableLines(runs, frame)};
}

Fault missingStamp(uint64_t frame)
{
    return {.kind = FaultKind::StampUnreadable,
            .frame = frame,
            .message = "No line has a stamp. The picture is not from framestamp, or its stamp "
                       "was cropped away, moved, drawn over or made too small. Set stamps=off if "
                       "it is not meant to have one."};
}

Fault unprovenBox(StampGeometry stamp)
{
    return {.kind = FaultKind::StampUnreadable,
            .message = fmt::format(
                "The stamps start {} from the edge, and no frame showed a bar of that width at the "
                "other side, so the picture may be displaced. If it is a pillarbox, send a picture "
                "whose edge differs from the bars, or compare with a reference.",
                pixelsMoved(stamp))};
}

std::string describeMove(StampGeometry stamp)
{
    std::vector<std::string> moves;
    if (stamp.isMirrored)
        moves.emplace_back("mirrored");
    if (stamp.isCropped())
        moves.push_back("cropped by " + pixelsMoved(stamp));
    if (stamp.isBetweenSideBars())
        moves.push_back("boxed by " + pixelsMoved(stamp) + " at the sides");
    if (stamp.topBar > 0)
        moves.push_back("boxed by " + counted(stamp.topBar, "line") + " above and below");
    return moves.empty() ? "" : "The stamps were found " + join(moves, ", ") + ".";
}

} // namespace axv
