#include "fpga/cores/kit/scheduler.h"

#include <algorithm>
#include <utility>

namespace axv {

Model::Model(Scheduler& scheduler) : scheduler_(scheduler)
{
    scheduler_.models_.push_back(this);
}

Model::~Model()
{
    std::erase(scheduler_.models_, this);
}

Nanoseconds Scheduler::after(Nanoseconds duration) const
{
    return now_ + std::min(duration, Nanoseconds::max() - now_);
}

void Scheduler::delay(Nanoseconds duration)
{
    const Nanoseconds deadline = after(duration);
    delaying_ = true;
    ++changes_;
    while (stepBy(deadline)) {
    }
    now_ = std::max(now_, deadline);
}

WaitResult Scheduler::runUntil(Nanoseconds time)
{
    const WaitResult result = run([] { return false; }, time);
    return result == WaitResult::Expired ? WaitResult::Done : result;
}

WaitResult Scheduler::runUntil(const std::function<bool()>& condition, Nanoseconds timeout)
{
    return run(condition, after(timeout));
}

WaitResult Scheduler::run(const std::function<bool()>& condition, Nanoseconds deadline)
{
    delaying_ = false;
    suspension_.reset();
    ++changes_; // The caller may have written registers.
    while (!condition()) {
        if (waiter_ != nullptr && waiter_->checkpoint() != Flow::Ok)
            return WaitResult::Interrupted;
        if (!stepBy(deadline)) {
            now_ = std::max(now_, deadline);
            return WaitResult::Expired;
        }
        if (suspension_)
            return *suspension_;
    }
    return WaitResult::Done;
}

bool Scheduler::stepBy(Nanoseconds deadline)
{
    Model* next = nullptr;
    Nanoseconds due = kNever;
    for (Model* model : models_) {
        if (const Nanoseconds time = std::max(model->nextWork(), now_); time < due) {
            next = model;
            due = time;
        }
    }
    if (next == nullptr || due > deadline)
        return false;

    const bool timePassed = std::exchange(now_, due) != due;
    refusedAgain_ = false;
    accepted_ = false;
    next->step();
    if (timePassed || accepted_ || !refusedAgain_)
        ++changes_;
    return true;
}

std::optional<Nanoseconds> Scheduler::nextWork() const
{
    Nanoseconds time = kNever;
    for (const Model* model : models_)
        time = std::min(time, model->nextWork());
    return time != kNever ? std::optional(std::max(time, now_)) : std::nullopt;
}

void Scheduler::suspend(Flow flow)
{
    if (flow == Flow::Interrupted)
        suspension_ = WaitResult::Interrupted;
    else if (flow == Flow::TimedOut)
        suspension_ = WaitResult::Blocked;
    else if (flow == Flow::End)
        suspension_ = WaitResult::End;
}

void StreamOutput::connect(StreamSink& sink)
{
    sink_ = &sink;
    isHost_ = false;
    refusedAt_.reset();
}

void StreamOutput::connectHost(StreamSink& sink)
{
    connect(sink);
    isHost_ = true;
}

bool StreamOutput::put(const StreamEvent& event)
{
    Flow flow = Flow::Ok;
    if (sink_ != nullptr)
        flow = isHost_ && scheduler_.delaying_ ? Flow::TimedOut : sink_->put(event);
    if (flow == Flow::Ok) {
        scheduler_.accepted_ = true;
        refusedAt_.reset();
        return true;
    }

    if (isHost_ || flow != Flow::TimedOut)
        scheduler_.suspend(flow);
    scheduler_.refusedAgain_ |= refusedAt_.has_value();
    refusedAt_ = scheduler_.changes_;
    return false;
}

} // namespace axv
