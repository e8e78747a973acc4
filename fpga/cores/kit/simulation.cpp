#include "fpga/cores/kit/simulation.h"

#include <algorithm>
#include <utility>

namespace axv {

Model::Model(Simulation& simulation) : simulation_(simulation)
{
    simulation_.models_.push_back(this);
}

Model::~Model()
{
    std::erase(simulation_.models_, this);
}

Nanoseconds Simulation::after(Nanoseconds duration) const
{
    return now_ + std::min(duration, Nanoseconds::max() - now_);
}

void Simulation::delay(Nanoseconds duration)
{
    const Nanoseconds deadline = after(duration);
    delaying_ = true;
    ++changes_;
    while (stepBy(deadline)) {
    }
    now_ = std::max(now_, deadline);
}

Wait Simulation::runUntil(Nanoseconds time)
{
    const Wait result = run([] { return false; }, time);
    return result == Wait::Expired ? Wait::Done : result;
}

Wait Simulation::runUntil(const std::function<bool()>& condition, Nanoseconds timeout)
{
    return run(condition, after(timeout));
}

Wait Simulation::run(const std::function<bool()>& condition, Nanoseconds deadline)
{
    delaying_ = false;
    suspension_.reset();
    ++changes_; // The caller may have written registers.
    while (!condition()) {
        if (waiter_ != nullptr && waiter_->checkpoint() != Flow::Ok)
            return Wait::Interrupted;
        if (!stepBy(deadline)) {
            now_ = std::max(now_, deadline);
            return Wait::Expired;
        }
        if (suspension_)
            return *suspension_;
    }
    return Wait::Done;
}

bool Simulation::stepBy(Nanoseconds deadline)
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

std::optional<Nanoseconds> Simulation::nextWork() const
{
    Nanoseconds time = kNever;
    for (const Model* model : models_)
        time = std::min(time, model->nextWork());
    return time != kNever ? std::optional(std::max(time, now_)) : std::nullopt;
}

void Simulation::suspend(Flow flow)
{
    if (flow == Flow::Interrupted)
        suspension_ = Wait::Interrupted;
    else if (flow == Flow::TimedOut)
        suspension_ = Wait::Blocked;
    else if (flow == Flow::End)
        suspension_ = Wait::End;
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
        flow = isHost_ && simulation_.delaying_ ? Flow::TimedOut : sink_->put(event);
    if (flow == Flow::Ok) {
        simulation_.accepted_ = true;
        refusedAt_.reset();
        return true;
    }

    if (isHost_ || flow != Flow::TimedOut)
        simulation_.suspend(flow);
    simulation_.refusedAgain_ |= refusedAt_.has_value();
    refusedAt_ = simulation_.changes_;
    return false;
}

} // namespace axv
