#include "fpga/inspect/pre_sof_lines.h"

#include <fmt/core.h>

#include "fpga/base/limits.h"

namespace axv::cli {

namespace {

constexpr size_t kMostHeldLines = 4096;

} // namespace

void PreSofLines::expect(const ProgrammedSize& size)
{
    size_ = size;
    judgeHeld();
}

void PreSofLines::add(const Run& run, Place first, Place last)
{
    if (open_.beats == 0)
        open_.first = first;
    open_.beats += run.beats;
    open_.last = last;
    open_.isEnded = run.last;
    if (run.last)
        keep();
}

void PreSofLines::breakOff()
{
    if (open_.beats > 0)
        keep();
    open_ = {};
}

void PreSofLines::finish()
{
    breakOff();
    vote();
}

void PreSofLines::keep()
{
    const bool isWhole = open_.isEnded && open_.row > 0;
    uint64_t& longest = isWhole ? longestWhole_ : open_.isEnded ? longestFirst_ : longestLast_;
    longest = std::max(longest, open_.beats);
    if (isWhole)
        shortestWhole_ = std::min(shortestWhole_, open_.beats);
    held_.push_back(std::exchange(open_, {.row = open_.row + 1}));
    if (size_)
        judgeHeld();
    else if (held_.size() == kMostHeldLines)
        vote();
}

/// A first line counts where it is as long as a whole one, or longer than all.
void PreSofLines::vote()
{
    std::map<uint64_t, size_t> votes;
    size_t all = 0;
    for (const bool isFirst : {false, true}) {
        for (const Line& line : held_) {
            if (line.isEnded && (line.row == 0) == isFirst &&
                (!isFirst || votes.contains(line.beats) || line.beats > longestWhole_)) {
                ++votes[line.beats];
                ++all;
            }
        }
    }
    const auto best =
        std::max_element(votes.rbegin(), votes.rend(),
                         [](const auto& a, const auto& b) { return a.second < b.second; });
    if (mayBeVideo_ && longestWhole_ > 0 && all > 0 && 2 * best->second >= all &&
        best->first <= limits::kSidePixels / pixelsPerClock_)
        expect({static_cast<unsigned>(best->first) * pixelsPerClock_, 0, pixelsPerClock_});
    held_.clear();
}

/// Each line is given to a checker as the first of a frame that is then cut off.
void PreSofLines::judgeHeld()
{
    const FrameExtent extent = size_->extent();
    for (const Line& line : held_) {
        // With TLAST once a frame, the missing SOF says so.
        const bool isFrame = extent.lines > 1 && line.isEnded && line.beats == extent.beats();
        if (line.beats == extent.lineBeats && line.isEnded)
            continue;
        if (isFrame || (line.row == 0 && line.beats < extent.lineBeats))
            continue;
        judged_ = &line;
        FramingChecker checker(*this);
        checker.program(ProgrammedSize{size_->width, UINT32_MAX, size_->pixelsPerClock});
        checker.put(
            {.beats = static_cast<size_t>(line.beats), .user = kUserSof, .last = line.isEnded});
        checker.interrupt();
    }
    held_.clear();
}

void PreSofLines::fault(const Fault& fault)
{
    Fault placed = fault;
    placed.frame.reset();
    placed.line = judged_->row;
    onFault_(std::move(placed), judged_->isEnded ? judged_->last : judged_->first);
}

std::optional<uint64_t> PreSofLines::lineBeats() const
{
    if (size_)
        return size_->extent().lineBeats;
    const uint64_t longest = std::max(longestWhole_, longestFirst_);
    const bool varies = longestWhole_ > 0 && shortestWhole_ != longest;
    return longest == 0 || varies || longest < longestLast_ ? std::nullopt : std::optional(longest);
}

std::string PreSofLines::notice() const
{
    if (size_)
        return {};
    if (longestWhole_ > 0 && shortestWhole_ != std::max(longestWhole_, longestFirst_))
        return fmt::format("Its packets have from {} to {} beats. If they are lines, --size says "
                           "which are wrong.",
                           shortestWhole_, std::max(longestWhole_, longestFirst_));
    if (longestWhole_ == 0 && lineBeats())
        return "No line is seen from one EOL to the next, so lines may be longer than that.";
    if (longestFirst_ > 0 && !lineBeats())
        return fmt::format("No line is seen whole. They have at least {} beats.", longestLast_);
    return {};
}

} // namespace axv::cli
