#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <optional>
#include <span>

#include <poll.h>

#include "fpga/base/flow.h"
#include "fpga/base/unique_fd.h"

namespace axv {

/// How long to wait without progress. Empty waits until interrupted.
using Timeout = std::optional<std::chrono::nanoseconds>;

/// A flag that poll() can wait for.
class EventFd {
public:
    EventFd();

    void raise();
    void clear();
    int fd() const { return fd_.get(); }

private:
    UniqueFd fd_;
};

/// Every blocking wait of an element goes through its Waiter, so another thread can end it.
/// One thread waits; any thread may call the rest.
class Waiter {
public:
    static constexpr size_t kMaxWatched = 3;

    /// Waits until `fd` has one of poll()'s `events`, an error or a hang-up.
    Flow waitFor(int fd, short events, Timeout timeout);
    /// The same for the first of up to kMaxWatched descriptors. Sets their `revents`.
    Flow waitForAny(std::span<pollfd> watched, Timeout timeout);
    /// Ok once the time has passed.
    Flow sleep(std::chrono::nanoseconds duration);
    /// For long work that never blocks: Interrupted if it should stop.
    Flow checkpoint();

    /// Ends the current wait and refuses later ones until rearm().
    void interrupt();
    void rearm();

    /// A wait that overlaps a pause starts its timeout afresh.
    void setPaused(bool paused);
    bool isPaused() const { return pauseCount_ % 2 == 1; }
    /// Changes with every pause and resume.
    unsigned pauseCount() const { return pauseCount_; }

    /// GStreamer interrupts a sink for a mere pause too. `handler` runs on the waiting thread,
    /// blocks for the length of the pause, and returns true if the wait should then go on.
    /// Set it before the first wait.
    void onInterrupt(std::function<bool()> handler) { handler_ = std::move(handler); }

private:
    EventFd interruption_;
    std::atomic<bool> interrupted_ = false;
    std::atomic<unsigned> pauseCount_ = 0;
    std::function<bool()> handler_;
};

} // namespace axv
