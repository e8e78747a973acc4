#include "fpga/backend/v4l2/filter_pump.h"

#include <algorithm>

#include "fpga/backend/v4l2/device_faults.h"

namespace axv::v4l2 {

namespace {

/// One that is being read, and its successor.
constexpr size_t kLeastInFlight = 2;
constexpr Nanoseconds kLongestIdle = std::chrono::seconds(1);

} // namespace

FilterPump::FilterPump(const VideoNode& node, OutputQueue& output, CaptureQueue& capture,
                       Timeout timeout, Copier copier)
    : node_(node), output_(output), capture_(capture), copier_(std::move(copier)),
      watchdog_(timeout)
{
}

size_t FilterPump::jobsInside() const
{
    if (!node_.parks())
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
    while (!jobs_.empty() && mayStartJob()) {
        OutgoingRef job = std::move(jobs_.front());
        jobs_.pop_front();
        submit(std::move(job), true);
    }
    while (last_ && !countIsLost_ && output_.inFlight().size() < kLeastInFlight)
        submit(last_, false);
    if (last_ && unfinished() == 0 && monotonicNow() - lastJobAt_ > kLongestIdle)
        rest();
    return progressed;
}

bool FilterPump::collect()
{
    bool taken = false;
    while (output_.collect())
        taken = true;
    bool given = false;
    while (capture_.isStreaming() && capture_.collect())
        given = true;
    if ((given || (taken && !node_.parks())) && watchdog_.feed())
        faults_.push_back(curedStallFault(node_, delivered_));
    while (auto captured = capture_.take())
        accept(std::move(*captured));
    return taken || given;
}

void FilterPump::accept(Captured captured)
{
    if (node_.parks()) {
        if (!captured.sound || expected_.empty() || !expected_.front().counted) {
            countIsLost_ = true;
            for (Expected& entry : expected_)
                entry.counted = false;
            return;
        }
        const bool isJob = expected_.front().isJob;
        expected_.pop_front();
        if (!isJob)
            return;
    }
    if (captured.damaged)
        faults_.push_back(damageFault(node_, delivered_));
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

void FilterPump::submit(OutgoingRef picture, bool isJob)
{
    const bool first = !last_;
    if (!output_.submit(picture)) {
        picture = copier_(*picture);
        output_.submit(picture);
    }
    if (!node_.parks())
        return;
    while (!first && output_.collect()) {
    }
    countIsLost_ = !first && output_.inFlight().size() < kLeastInFlight;
    expected_.push_back({picture, isJob, !countIsLost_});
    last_ = std::move(picture);
    if (isJob)
        lastJobAt_ = monotonicNow();
}

void FilterPump::slicePassed()
{
    if (jobsInside() == 0 || capture_.queued() == 0)
        return;
    watchdog_.slicePassed();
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
    if (!node_.parks()) {
        for (const OutputQueue::Submission& submission : output_.inFlight())
            again.push_back(submission.picture);
    }
    jobs_.insert(jobs_.begin(), again.begin(), again.end());
    // In this order the read channel can finish its frame, and leaves none of it in the IP.
    output_.stop();
    capture_.stop();
    expected_.clear();
    last_.reset();
    countIsLost_ = false;
}

void FilterPump::rest()
{
    if (last_)
        restart();
}

} // namespace axv::v4l2
