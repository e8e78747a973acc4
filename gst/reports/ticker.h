#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

namespace axv::gst {

/// Calls a function again and again on a thread of its own, until it is destroyed.
class Ticker {
public:
    using Duration = std::chrono::steady_clock::duration;

    /// `tick` returns the time until its next call, and must not throw.
    Ticker(Duration first, std::function<Duration()> tick)
        : thread_([this, first, tick = std::move(tick)] {
              for (Duration wait = first; sleeps(wait);)
                  wait = tick();
          })
    {
    }
    ~Ticker()
    {
        {
            const std::lock_guard lock(mutex_);
            isStopped_ = true;
        }
        stopped_.notify_one();
        thread_.join();
    }
    Ticker(const Ticker&) = delete;
    Ticker& operator=(const Ticker&) = delete;

private:
    bool sleeps(Duration wait)
    {
        std::unique_lock lock(mutex_);
        return !stopped_.wait_for(lock, wait, [this] { return isStopped_; });
    }

    std::mutex mutex_;
    std::condition_variable stopped_;
    bool isStopped_ = false;
    std::thread thread_;
};

} // namespace axv::gst
