#include "fpga/files/waveform/capture_source.h"

#include "fpga/base/error.h"
#include "fpga/stream/wires/wire_groups.h"

namespace axv {

namespace {

/// A stream that has sent this much while all the others have been silent is the one to play.
constexpr uint64_t kDecidingBytes = uint64_t{32} << 20;
constexpr size_t kMostStatusFaults = 1000;

} // namespace

void CaptureSource::Candidate::take(const StreamEvent& event, TimeSpan /*seen*/)
{
    if (isDropped ||
        (isStatus && (!std::holds_alternative<Fault>(event) || events.size() >= kMostStatusFaults)))
        return;
    events.push(event);
    bytes += sizeof(event);
    if (const auto* run = std::get_if<Run>(&event)) {
        bytes += run->data.size();
        hasBeats = true;
    } else if (const auto* clocked = std::get_if<ClockedRun>(&event)) {
        bytes += clocked->data.size();
        hasBeats |= (clocked->signals & kDataEnable) != 0;
    }
}

Flow CaptureSource::next(StreamEvent& event, Timeout timeout)
{
    if (!picture_) {
        if (const Flow flow = capture_.open(timeout); flow != Flow::Ok)
            return flow;
        picture_.emplace(hints_, capture_.info().isAnalyser, output_);
        const std::vector<WireGroup>& groups = capture_.streams();
        const auto videos = std::count_if(groups.begin(), groups.end(),
                                          [](const WireGroup& group) { return !group.isStatus(); });
        for (const WireGroup& group : groups) {
            Candidate& candidate = candidates_.emplace_back();
            candidate.isStatus = group.isStatus() && (videos > 0 || candidates_.size() > 1);
            capture_.connect(candidate);
            if (videos <= 1 && !candidate.isStatus)
                chosen_ = &candidate;
        }
    }
    while (output_.empty()) {
        if (chosen_ != nullptr && !chosen_->events.empty())
            putNext();
        else if (error_)
            std::rethrow_exception(error_);
        else if (ended_)
            return Flow::End;
        else if (const Flow flow = advance(timeout); flow != Flow::Ok)
            return flow;
    }
    event = output_.pop();
    return Flow::Ok;
}

void CaptureSource::putNext()
{
    if (std::holds_alternative<End>(chosen_->events.front())) {
        for (Candidate& candidate : candidates_) {
            while (candidate.isStatus && !candidate.events.empty())
                picture_->put(candidate.events.pop());
        }
    }
    picture_->put(chosen_->events.pop());
}

Flow CaptureSource::advance(Timeout timeout)
{
    Flow flow = Flow::Ok;
    try {
        // First without waiting, since that brings out the beats that a pipe has given so far.
        flow = capture_.advance(Nanoseconds::zero());
        if (flow == Flow::TimedOut && (chosen_ == nullptr || chosen_->events.empty()))
            flow = capture_.advance(timeout);
    } catch (const Error&) {
        if (chosen_ == nullptr)
            throw;
        error_ = std::current_exception();
        picture_->release();
    }
    ended_ = flow == Flow::End;
    if (chosen_ == nullptr)
        choose(ended_);
    return ended_ || (chosen_ != nullptr && !chosen_->events.empty()) ? Flow::Ok : flow;
}

void CaptureSource::choose(bool hasEnded)
{
    std::vector<WireGroup> busy;
    std::vector<Candidate*> theirs;
    bool isDue = hasEnded;
    for (size_t stream = 0; stream < candidates_.size(); ++stream) {
        isDue |= candidates_[stream].bytes > kDecidingBytes;
        if (candidates_[stream].hasBeats) {
            busy.push_back(capture_.streams()[stream]);
            theirs.push_back(&candidates_[stream]);
        }
    }
    const auto top = topmostWireGroup(busy);
    if (!top && (isDue || busy.size() > 1))
        throw Error(ErrorKind::Settings,
                    "{} has several streams{}. Set stream to any unique part of a name: {}.",
                    capture_.info().name, busy.empty() ? ", and no beats on any" : "",
                    listWireGroups(capture_.streams()));
    if (!isDue)
        return;
    chosen_ = theirs[*top];
    for (Candidate& candidate : candidates_) {
        candidate.isDropped = &candidate != chosen_ && !candidate.isStatus;
        if (candidate.isDropped)
            candidate.events = {};
    }
}

} // namespace axv
