#pragma once

#include <mutex>
#include <utility>

namespace axv::gst {

/// A value that the application's thread and the streaming thread share.
template <typename T>
class Locked {
public:
    /// Runs `action` on the value under the lock, so it must not post, push or notify.
    template <typename Action>
    auto with(Action&& action)
    {
        const std::lock_guard lock(mutex_);
        return std::forward<Action>(action)(value_);
    }

    T get() const
    {
        const std::lock_guard lock(mutex_);
        return value_;
    }

    void set(T value)
    {
        const std::lock_guard lock(mutex_);
        value_ = std::move(value);
    }

private:
    mutable std::mutex mutex_;
    T value_{};
};

} // namespace axv::gst
