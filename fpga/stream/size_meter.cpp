#include "fpga/stream/size_meter.h"

#include <algorithm>
#include <map>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

namespace {

constexpr size_t kFramesCompared = 3;
/// In beats or lines. A counter that is off explains this much better than a new mode does.
constexpr uint64_t kSlip = 2;

bool isSlipOf(FrameExtent one, FrameExtent other)
{
    const auto near = [](uint64_t a, uint64_t b) {
        return std::max(a, b) - std::min(a, b) <= kSlip;
    };
    return near(one.lineBeats, other.lineBeats) && near(one.lines, other.lines);
}

/// The most frequent value; of equally frequent ones, the first to get there.
uint64_t commonest(const std::vector<uint64_t>& values)
{
    std::map<uint64_t, size_t> counts;
    uint64_t best = values.front();
    for (const uint64_t value : values) {
        if (const size_t count = ++counts[value]; count > counts[best])
            best = value;
    }
    return best;
}

/// After such an event, what follows says nothing about the frames before it.
bool separatesStreams(const StreamEvent& event)
{
    return std::holds_alternative<Describe>(event) || std::holds_alternative<End>(event) ||
           std::holds_alternative<Gap>(event);
}

} // namespace

Timeout withinGrace(Timeout timeout)
{
    return std::min<Nanoseconds>(timeout.value_or(kFrameEndGrace), kFrameEndGrace);
}

void SizeMeter::setKnown(FrameExtent known)
{
    known_ = known;
    if (current_ && known.lineBeats != 0)
        current_->lineBeats = known.lineBeats;
    if (current_ && known.lines != 0)
        current_->lines = known.lines;
}

Flow SizeMeter::next(StreamEvent& event, Timeout timeout)
{
    for (releaseFirstIfDecided(); released_ == 0; releaseFirstIfDecided()) {
        const bool looksComplete = openFrameLooksComplete();
        const Flow flow = input_.next(event, looksComplete ? withinGrace(timeout) : timeout);
        if (flow == Flow::TimedOut && (looksComplete || !closed_.empty())) {
            if (looksComplete)
                closeOpenFrame();
            noMoreToCompare_ = true;
            continue;
        }
        const auto* run = std::get_if<Run>(&event);
        const bool startsFrame = run != nullptr && run->startsFrame();
        if (flow != Flow::Ok || (queue_.empty() && !(startsFrame && measures())))
            return flow;
        take(event);
    }
    --released_;
    event = queue_.pop();
    return Flow::Ok;
}

void SizeMeter::take(const StreamEvent& event)
{
    const auto* run = std::get_if<Run>(&event);
    if (run != nullptr && run->startsFrame()) {
        closeOpenFrame();
        open_ = true;
        noMoreToCompare_ = false;
    }
    queue_.push(event);
    ++(open_ ? openEvents_ : closed_.back().events);

    if (run != nullptr && open_)
        extendOpenFrame(*run);
    if (separatesStreams(event) || std::holds_alternative<FrameEnd>(event))
        closeOpenFrame();
    // Beats outside any frame could go on for ever, so nothing waits behind them.
    if (separatesStreams(event) || (run != nullptr && !open_))
        noMoreToCompare_ = true;
}

void SizeMeter::extendOpenFrame(const Run& run)
{
    openBytes_ += run.data.size();
    openLineBeats_ += run.beats;
    if (openLineBeats_ > limits::kSidePixels) {
        closeOpenFrame();
        return;
    }
    if (run.last)
        openLines_.push_back(std::exchange(openLineBeats_, 0));

    if (openBytes_ > limits::kFrameBytes || openLines_.size() > limits::kSidePixels) {
        if (!current_)
            throw Error(ErrorKind::Format,
                        "The stream has no second SOF within the limit of {}, so its height "
                        "cannot be measured. Give the size in caps.",
                        openBytes_ > limits::kFrameBytes ? "1 GiB a frame" : "65536 pixels a side");
        openLines_.clear();
        closeOpenFrame();
    }
}

SizeMeter::Measurement SizeMeter::measureOpenFrame() const
{
    Measurement result{.events = openEvents_};
    if (!openLines_.empty()) {
        const auto differs = [this](uint64_t beats) { return beats != openLines_.front(); };
        const bool allAlike = std::none_of(openLines_.begin(), openLines_.end(), differs);
        result.extent = {allAlike ? openLines_.front() : commonest(openLines_),
                         static_cast<unsigned>(openLines_.size())};
        result.uniform = allAlike && openLines_.size() > 1;
    }
    if (known_.lineBeats != 0)
        result.extent.lineBeats = known_.lineBeats;
    if (known_.lines != 0)
        result.extent.lines = known_.lines;
    return result;
}

void SizeMeter::closeOpenFrame()
{
    if (!open_)
        return;
    closed_.push_back(measureOpenFrame());
    open_ = false;
    openEvents_ = 0;
    openBytes_ = openLineBeats_ = 0;
    openLines_.clear();
}

bool SizeMeter::openFrameLooksComplete() const
{
    return open_ && current_ && openLineBeats_ == 0 && openLines_.size() == current_->lines &&
           openLines_.back() == current_->lineBeats;
}

std::optional<FrameExtent> SizeMeter::held(size_t index) const
{
    return index < closed_.size() && closed_[index].valid() ? std::optional(closed_[index].extent)
                                                            : std::nullopt;
}

/// Whether the first frame's width, on which its lines agree, is a fault all the same.
bool SizeMeter::firstIsOddOneOut() const
{
    const FrameExtent first = closed_.front().extent;
    const auto next = held(1);
    if (!current_)
        return next && held(2) && isSlipOf(first, *next) && next->lineBeats != first.lineBeats &&
               held(2)->lineBeats != first.lineBeats;
    if (first == previous_)
        return false;
    // The next frame may be cut, so its width alone can show that it has gone back.
    return next == current_ ||
           (isSlipOf(first, *current_) && (!next || next->lineBeats == current_->lineBeats));
}

/// `decided` stays false while later frames could change the answer.
std::optional<FrameExtent> SizeMeter::extentOfFirst(bool& decided) const
{
    const Measurement& first = closed_.front();
    const bool confirmed = first.valid() && held(1) == first.extent;
    const bool newWidth =
        current_ && first.uniform && first.extent.lineBeats != current_->lineBeats;
    decided = noMoreToCompare_ || closed_.size() >= kFramesCompared;

    if (current_ && !newWidth) {
        decided = decided || !first.valid() || first.extent == current_ || held(1) == current_;
        return confirmed && held(2) != current_ ? first.extent : current_;
    }
    decided = decided || confirmed;
    if (!first.valid())
        return held(1) ? held(1) : held(2);
    if (firstIsOddOneOut())
        return current_ ? current_ : held(1);
    // As later in the stream, only a frame whose lines agree can have a width of its own.
    const bool outvoted = held(1) && held(1) == held(2) &&
                          (!first.uniform || held(1)->lineBeats == first.extent.lineBeats);
    return outvoted ? held(1) : first.extent;
}

void SizeMeter::releaseFirstIfDecided()
{
    if (released_ > 0 || closed_.empty())
        return;
    bool decided = false;
    const auto extent = extentOfFirst(decided);
    if (!decided)
        return;
    current_ = extent;
    previous_ = closed_.front().extent;
    released_ = closed_.front().events;
    closed_.erase(closed_.begin());
}

} // namespace axv
