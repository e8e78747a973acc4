#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "fpga/base/waiter.h"
#include "fpga/cores/kit/core_access.h"
#include "fpga/stream/stream.h"

// Under the register seam in emulation: models in virtual time, all on the caller's thread.

namespace axv {

class Scheduler;

/// For nextWork(), which is asked so often that returning an optional slows every line markedly.
inline constexpr Nanoseconds kNever = Nanoseconds::max();

/// Something that acts at times of its own. A register write only changes its state: work is done
/// in step(), or in put() when another model's step sends it a run. Part of the simulation for as
/// long as it lives.
class Model {
public:
    explicit Model(Scheduler& scheduler);
    virtual ~Model();
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;

    /// When step() is next due; a time in the past means now. kNever while idle, and for a send
    /// while its StreamOutput is stalled. Asked before every step of any model, so keep it cheap.
    virtual Nanoseconds nextWork() const = 0;
    /// Does what is due, or some of it. Of models that are due together, the oldest goes first.
    virtual void step() = 0;

protected:
    Scheduler& scheduler() const { return scheduler_; }

private:
    Scheduler& scheduler_;
};

/// Time jumps from one model's work to the next, so idle time is free.
class Scheduler : public CoreClock {
public:
    /// `waiter`, if any, lets another thread interrupt a run.
    explicit Scheduler(Waiter* waiter = nullptr) : waiter_(waiter) {}
    Scheduler(const Scheduler&) = delete;
    Scheduler& operator=(const Scheduler&) = delete;

    Nanoseconds now() const override { return now_; }
    WaitResult sleep(Nanoseconds duration) override { return runUntil(after(duration)); }
    /// Host sinks could block, so meanwhile they count as holding TREADY low.
    void delay(Nanoseconds duration) override;
    /// A model that reads a host source has no work while this holds, for the same reason.
    bool isDelaying() const { return delaying_; }

    /// Does all work up to and including `time`. Never Expired.
    WaitResult runUntil(Nanoseconds time);
    /// Runs until `condition` holds, which is asked before every step; Expired if time runs out.
    WaitResult runUntil(const std::function<bool()>& condition, Nanoseconds timeout);

    /// When any model next has work, for an owner that keeps real time.
    std::optional<Nanoseconds> nextWork() const;

    /// For a model whose host source or sink said `flow`: the run ends with this step and says why.
    void suspend(Flow flow);

private:
    friend class Model;
    friend class StreamOutput;

    Nanoseconds after(Nanoseconds duration) const;
    WaitResult run(const std::function<bool()>& condition, Nanoseconds deadline);
    bool stepBy(Nanoseconds deadline);

    Waiter* waiter_;
    std::vector<Model*> models_;
    Nanoseconds now_{};
    std::optional<WaitResult> suspension_;
    bool delaying_ = false;
    // Counts whatever may have made a receiver ready, which is all but a fruitless retry.
    uint64_t changes_ = 0;
    bool refusedAgain_ = false;
    bool accepted_ = false;
};

/// A model's stream output. Unconnected, it discards.
class StreamOutput {
public:
    explicit StreamOutput(Scheduler& scheduler) : scheduler_(scheduler) {}

    /// To another model, whose TimedOut is TREADY low: virtual time goes on.
    void connect(StreamSink& sink);
    /// To a file, pipe or link: anything but Ok stops virtual time and ends the driver's wait.
    void connectHost(StreamSink& sink);

    /// False if the event was not taken: change nothing, and offer it again once not stalled().
    [[nodiscard]] bool put(const StreamEvent& event);
    /// The last put() was refused, and nothing has happened since that could change the answer.
    /// A receiver that becomes ready by time alone must be a Model with work at that time.
    bool stalled() const { return refusedAt_ == scheduler_.changes_; }

private:
    Scheduler& scheduler_;
    StreamSink* sink_ = nullptr;
    bool isHost_ = false;
    std::optional<uint64_t> refusedAt_;
};

/// A model's interrupt output, whose wait runs the simulation.
class EmulatedInterrupt : public InterruptLine {
public:
    EmulatedInterrupt(Scheduler& scheduler, std::function<bool()> level)
        : scheduler_(scheduler), level_(std::move(level))
    {
    }

    bool isHigh() const { return level_(); }
    WaitResult wait(Nanoseconds timeout) override { return scheduler_.runUntil(level_, timeout); }

private:
    Scheduler& scheduler_;
    std::function<bool()> level_;
};

} // namespace axv
