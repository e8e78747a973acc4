#include "gst/object/launch_race.h"

#include <chrono>
#include <thread>

#include <glib.h>
#include <unistd.h>

namespace axv::gst {

namespace {

constexpr std::chrono::seconds kLongestWait{1};
constexpr std::chrono::milliseconds kPollInterval{2};

/// A running loop owns its context. Nothing signals that it has begun to.
bool loopIsRunning()
{
    if (!g_main_context_acquire(nullptr))
        return true;
    g_main_context_release(nullptr);
    return false;
}

} // namespace

void awaitLaunchLoop()
{
    const gchar* program = g_get_prgname();
    if (program == nullptr || !g_str_has_prefix(program, "gst-launch") || gettid() == getpid())
        return;
    const auto deadline = std::chrono::steady_clock::now() + kLongestWait;
    while (!loopIsRunning() && std::chrono::steady_clock::now() < deadline)
        std::this_thread::sleep_for(kPollInterval);
}

} // namespace axv::gst
