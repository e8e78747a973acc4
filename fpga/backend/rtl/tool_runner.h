#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "fpga/backend/rtl/build_cache.h"
#include "fpga/backend/rtl/source_list.h"
#include "fpga/base/child_process.h"
#include "fpga/base/waiter.h"
#include "fpga/stream/fault.h"

namespace axv {

/// Waits for the tools and locks of one build, and tells the user how that is going.
class ToolRunner {
public:
    /// Unwinds a build whose Waiter was interrupted.
    struct Cancelled {};

    struct Outcome {
        std::string failure; // As ChildProcess says it; empty on success.
        std::string log;     // With the user's own paths.
    };

    ToolRunner(const PathAliases& aliases, Waiter& waiter, Reporter& reporter)
        : aliases_(aliases), waiter_(waiter), reporter_(reporter)
    {
    }

    /// `doing` is announced now and then, if it takes long.
    Outcome await(ChildProcess& process, std::string_view doing);
    void lock(FolderLock& folderLock, std::string_view what);

    void announce(const std::string& text) { reporter_.announce(text); }
    std::chrono::duration<double> elapsed() const { return Clock::now() - started_; }

private:
    using Clock = std::chrono::steady_clock;

    void showProgress(std::string_view doing);

    const PathAliases& aliases_;
    Waiter& waiter_;
    Reporter& reporter_;
    Clock::time_point started_ = Clock::now();
    Clock::time_point lastProgress_ = started_;
};

} // namespace axv
