#include "fpga/backend/v4l2/filter_pump.h"

#include <algorithm>

#include "fpga/backend/v4l2/device_faults.h"

namespace axv::v4l2 {

namespace {

/// One that is being read, and its successor.
constexpr size_t kLeastInFlight = 2;
constexpr Nanoseconds kLeastJitter = std::chrono::milliseconds(1);
constexpr Nanoseconds kLongestIdle = std::chrono::seconds(1);

} // namespace

FilterPump::FilterPump(const VideoNode& node, OutputQueue& output, CaptureQueue& capture,
                       const Watchdog& watchdog, Copier copier)
    : node_(node), output_(output), capture_(capture), copier_(std::move(copier)),
      watchdog_(watchdog)
{
}

size_t FilterPump::jobsInside() const
{
    if (!isPair())
        return output_.inFlight().size();
    return static_cast<size_t>(std::ranges::count(expected_, true, &Expected::isJob));
}

size_t FilterPump::unfinished() const
{
    return jobs_.size() + jobsInside();
}

bool FilterPump::step()
{
    const bool progressed = collect();
    if (output_.hasFailed() || capture_.hasFailed()) {
        faults_.push_back(driverFailureFault(node_, delivered_));
        restart();
    }
    const auto isAwaited = [](const Expected& entry) { return entry.isJob && entry.counted; };
    if (countIsLost_ && std::ranges::none_of(expected_, isAwaited))
        restart();

    if (!capture_.isStreaming() && !jobs_.empty())
        capture_.start();
    if (!capture_.isStreaming())
        return progressed;
    capture_.refill();
    while (!jobs_.empty() && mayStartJob() && startJob(jobs_.front()))
        jobs_.pop_front();
    while (last_ && !countIsLost_ && output_.inFlight().size() < kLeastInFlight)
        repeat(false);
    if (last_ && unfinished() == 0 && monotonicNow() - lastJobAt_ > kLongestIdle)
        rest();
    return progressed;
}

bool FilterPump::collect()
{
    bool given = false;
    while (capture_.isStreaming() && capture_.collect())
        given = true;
    const bool taken = collectSent();
    if ((given || (taken && !node_.parks())) && watchdog_.feed())
        faults_.push_back(curedStallFault(node_, delivered_));
    while (auto captured = capture_.take())
        accept(std::move(*captured));
    return taken || given;
}

bool FilterPump::collectSent()
{
    bool any = false;
    while (const auto sent = output_.collect()) {
        any = true;
        if (node_.parks())
            sentAt_.push_back(sent->doneAt);
    }
    return any;
}

/// After an error the driver may reset one channel and go on, with a frame too few or too many.
bool FilterPump::isInStep(const Captured& captured)
{
    if (sentAt_.empty())
        return false;
    const Nanoseconds sentAt = sentAt_.front();
    sentAt_.pop_front();
    cadence_.note(sentAt - std::exchange(lastSentAt_, sentAt).value_or(sentAt));
    const Nanoseconds lag = captured.time - sentAt;
    lag_ = lag_.value_or(lag);
    return std::chrono::abs(lag - *lag_) <= std::max(cadence_.interval() / 2, kLeastJitter);
}

void FilterPump::accept(Captured captured)
{
    // Once the count is lost the queues run dry, which cuts frames short too.
    if (captured.damaged && !countIsLost_ && faults_.empty())
        faults_.push_back(damageFault(node_, delivered_));
    if (node_.parks()) {
        if (!captured.sound || captured.damaged || expected_.empty() ||
            !expected_.front().counted || !(isInStep(captured) || expected_.front().isAlone)) {
            countIsLost_ = true;
            for (Expected& entry : expected_)
                entry.counted = false;
            return;
        }
        const bool isJob = expected_.front().isJob;
        expected_.pop_front();
        if (!isJob)
            return;
    } else if (node_.steps()) {
        if (expected_.empty())
            return;
        const Expected done = std::move(expected_.front());
        expected_.pop_front();
        if (!done.isJob)
            return;
        // The driver has told the field before there was one.
        captured.field = done.picture->field;
    }
    ++delivered_;
    results_.push_back(std::move(captured));
}

bool FilterPump::mayStartJob() const
{
    // A pair cannot be held up, so there must be room for the result, and for the repeats after it.
    return !countIsLost_ && output_.hasFreeSlot() &&
           (!node_.parks() ||
            capture_.queued() + 1 > jobsInside() + CaptureQueue::reserveFor(node_));
}

bool FilterPump::startJob(OutgoingRef picture)
{
    if (!output_.submit(picture)) {
        picture = copier_(*picture);
        if (!picture || !output_.submit(picture))
            return false;
    }
    if (node_.steps())
        expected_.push_back({picture, true});
    if (!node_.parks())
        return true;

    const bool first = !std::exchange(last_, picture);
    collectSent();
    countIsLost_ = !first && output_.inFlight().size() < kLeastInFlight;
    expected_.push_back({std::move(picture), false, !countIsLost_});
    repeat(true);
    // However short its frames are, each start gets one job through.
    if (first && countIsLost_) {
        for (Expected& entry : expected_)
            entry.counted = entry.isAlone = true;
    }
    lastJobAt_ = monotonicNow();
    return true;
}

void FilterPump::repeat(bool isJob)
{
    const bool queued = output_.submit(last_);
    collectSent();
    countIsLost_ |= !queued || output_.inFlight().size() < kLeastInFlight;
    expected_.push_back({last_, isJob, !countIsLost_});
}

/// An IP with line buffers keeps the end of a frame until the next comes.
void FilterPump::pushOut()
{
    if (expected_.back().isJob && output_.hasFreeSlot() && output_.submit(expected_.back().picture))
        expected_.push_back({});
}

void FilterPump::slicePassed()
{
    if (jobsInside() == 0 || capture_.queued() == 0)
        return;
    watchdog_.slicePassed();
    if (watchdog_.isOverdue())
        capture_.prod();
    if (watchdog_.isOverdue() && node_.steps())
        pushOut();
    if (node_.parks() && watchdog_.restartIsDue({}))
        restart();
}

void FilterPump::restart()
{
    std::deque<OutgoingRef> again;
    for (const Expected& entry : expected_) {
        if (entry.isJob)
            again.push_back(entry.picture);
    }
    if (!isPair()) {
        for (const OutputQueue::Submission& submission : output_.inFlight())
            again.push_back(submission.picture);
    }
    jobs_.insert(jobs_.begin(), again.begin(), again.end());
    // In this order the read channel can finish its frame, and leaves none of it in the IP.
    output_.stop();
    capture_.stop();
    expected_.clear();
    sentAt_.clear();
    lastSentAt_.reset();
    lag_.reset();
    last_.reset();
    countIsLost_ = false;
}

void FilterPump::rest()
{
    if (last_)
        restart();
}

} // namespace axv::v4l2
