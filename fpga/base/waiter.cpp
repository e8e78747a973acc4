#include "fpga/base/waiter.h"

#include <algorithm>
#include <array>
#include <cerrno>

#include <sys/eventfd.h>

#include "fpga/base/error.h"

namespace axv {

namespace {

using Clock = std::chrono::steady_clock;

timespec timeUntil(Clock::time_point deadline)
{
    const auto left = std::max(deadline - Clock::now(), Clock::duration::zero());
    const auto seconds = std::chrono::floor<std::chrono::seconds>(left);
    return {.tv_sec = static_cast<time_t>(seconds.count()),
            .tv_nsec = static_cast<long>(std::chrono::nanoseconds(left - seconds).count())};
}

} // namespace

EventFd::EventFd() : fd_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK))
{
    if (!fd_)
        throw Error::fromErrno(errno, ErrorKind::Device, "Cannot create an event descriptor");
}

void EventFd::raise()
{
    eventfd_write(fd_.get(), 1);
}

void EventFd::clear()
{
    eventfd_t count = 0;
    eventfd_read(fd_.get(), &count);
}

Flow Waiter::waitFor(int fd, short events, Timeout timeout)
{
    pollfd watched{fd, events, 0};
    return waitForAny({&watched, fd < 0 ? 0U : 1U}, timeout);
}

Flow Waiter::waitForAny(std::span<pollfd> watched, Timeout timeout)
{
    std::array<pollfd, kMaxWatched + 1> fds{};
    fds.at(watched.size()) = {interruption_.fd(), POLLIN, 0};
    std::copy(watched.begin(), watched.end(), fds.begin());

    const auto length = timeout.value_or(std::chrono::nanoseconds::zero());
    auto deadline = Clock::now() + length;
    unsigned pausesBefore = pauseCount_;
    for (;;) {
        if (checkpoint() != Flow::Ok)
            return Flow::Interrupted;

        const timespec left = timeUntil(deadline);
        const int ready = ppoll(fds.data(), watched.size() + 1, timeout ? &left : nullptr, nullptr);
        if (ready < 0 && errno != EINTR)
            throw Error::fromErrno(errno, ErrorKind::Device, "Cannot wait");
        std::copy_n(fds.begin(), watched.size(), watched.begin());
        if (std::any_of(watched.begin(), watched.end(), [](pollfd fd) { return fd.revents != 0; }))
            return Flow::Ok;
        if (ready != 0)
            continue;

        const unsigned pauses = pauseCount_;
        const bool overlappedPause = pauses != pausesBefore || pauses % 2 == 1;
        if (!overlappedPause || watched.empty() || length == length.zero())
            return Flow::TimedOut;
        pausesBefore = pauses;
        deadline = Clock::now() + length;
    }
}

Flow Waiter::sleep(std::chrono::nanoseconds duration)
{
    return waitFor(-1, 0, duration) == Flow::Interrupted ? Flow::Interrupted : Flow::Ok;
}

Flow Waiter::checkpoint()
{
    while (interrupted_) {
        if (!handler_ || !handler_())
            return Flow::Interrupted;
    }
    return Flow::Ok;
}

void Waiter::interrupt()
{
    interrupted_ = true;
    interruption_.raise();
}

void Waiter::rearm()
{
    interruption_.clear();
    interrupted_ = false;
}

void Waiter::setPaused(bool paused)
{
    if (paused != (pauseCount_ % 2 == 1))
        ++pauseCount_;
}

} // namespace axv
