#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <utility>

#include "fpga/base/waiter.h"

namespace axv {

/// Holds a capture's source between two frames, while a script runs. For any thread.
class FrameGate {
public:
    /// A frame is held too if `hasNews` says so as it comes.
    explicit FrameGate(std::function<bool()> hasNews) : hasNews_(std::move(hasNews)) {}

    /// For the source, whose frames count from 0. If false, it is to ask again once fd() is ready.
    bool admits(uint64_t frame)
    {
        const std::lock_guard lock(mutex_);
        if (isGone_ || frame < admitted_ || (!held_ && !holdsAll_ && !hasNews_()))
            return true;
        if (!std::exchange(held_, frame))
            opened_.clear();
        return false;
    }
    int fd() const { return opened_.fd(); }

    std::optional<uint64_t> held() const
    {
        const std::lock_guard lock(mutex_);
        return held_;
    }
    /// Lets the frame that is held pass, and says whether those after it are to be held.
    void open(bool holdsAll)
    {
        const std::lock_guard lock(mutex_);
        if (const auto frame = std::exchange(held_, std::nullopt))
            admitted_ = *frame + 1;
        holdsAll_ = holdsAll;
        opened_.raise();
    }
    /// The source may count from 0 again.
    void close(bool holdsAll)
    {
        const std::lock_guard lock(mutex_);
        admitted_ = 0;
        held_.reset();
        holdsAll_ = holdsAll;
        opened_.raise();
    }
    /// Nobody will open it again.
    void remove()
    {
        const std::lock_guard lock(mutex_);
        isGone_ = true;
        opened_.raise();
    }

private:
    mutable std::mutex mutex_;
    std::function<bool()> hasNews_;
    EventFd opened_;
    std::optional<uint64_t> held_;
    uint64_t admitted_ = 0;
    bool holdsAll_ = false;
    bool isGone_ = false;
};

} // namespace axv
