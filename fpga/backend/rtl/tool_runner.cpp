#include "fpga/backend/rtl/tool_runner.h"

#include <fmt/core.h>

namespace axv {

namespace {

constexpr std::chrono::milliseconds kLockPoll{50};
constexpr std::chrono::milliseconds kToolPoll{10};
constexpr std::chrono::seconds kProgressEvery{10};
constexpr size_t kLongestLog = size_t{4} << 20;

} // namespace

void ToolRunner::showProgress(std::string_view doing)
{
    if (const auto now = Clock::now(); now - lastProgress_ > kProgressEvery) {
        lastProgress_ = now;
        reporter_.announce(
            fmt::format("Still building after {} s: {}.",
                        std::chrono::floor<std::chrono::seconds>(now - started_).count(), doing));
    }
}

void ToolRunner::lock(FolderLock& folderLock, std::string_view what)
{
    const std::string doing = fmt::format("another pipeline is building {}", what);
    for (bool first = true; !folderLock.tryLock(); first = false) {
        if (first)
            reporter_.announce(fmt::format("Waiting for another pipeline to build {}.", what));
        if (waiter_.sleep(kLockPoll) != Flow::Ok)
            throw Cancelled();
        showProgress(doing);
    }
}

ToolRunner::Outcome ToolRunner::await(ChildProcess& process, std::string_view doing)
{
    Outcome outcome;
    do {
        // Errors come last, after any number of warnings.
        if (outcome.log.size() > kLongestLog)
            outcome.log.erase(0, kLongestLog / 2);
        // By a sleep, as a paused Waiter lets no other wait time out.
        pollfd watched{process.outputFd(), POLLIN, 0};
        if ((poll(&watched, 1, 0) > 0 ? waiter_.checkpoint() : waiter_.sleep(kToolPoll)) !=
            Flow::Ok)
            throw Cancelled();
        showProgress(doing);
    } while (process.readOutput(outcome.log));
    outcome.failure = process.failure();
    outcome.log = aliases_.restore(std::move(outcome.log));
    return outcome;
}

} // namespace axv
