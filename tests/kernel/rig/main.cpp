/// Usage: rig [--linux-dma] QEMU [OPTION]...
/// Runs a guest with the models of the cores on its PCI bus, until it powers off.

#include <algorithm>
#include <cstdio>
#include <functional>
#include <utility>

#include "tests/kernel/rig/design.h"
#include "tests/kernel/rig/guest_link.h"

namespace axv::rig {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr Nanoseconds kAccessTime = 1us;
constexpr Nanoseconds kShortestSleep = 1ms;
constexpr Nanoseconds kLongestSleep = 100ms;
/// Time that a busy host takes beyond this is lost, not made up for with a burst of frames.
constexpr Nanoseconds kLongestDelay = 5ms;

/// The cores keep real time, but stand still from an interrupt to the end of its handler. Linux's
/// VDMA driver relies on running within the vertical blanking, which an emulated processor cannot.
void run(std::vector<std::string> command)
{
    EmulatedFabric fabric(32, nullptr);
    Scheduler& scheduler = fabric.scheduler();
    const bool linuxDma = std::erase(command, "--linux-dma") > 0;
    Fpga design(fabric, linuxDma);
    GuestLink guest(std::move(command), design, fabric.memory());
    const std::function<bool()> standsStill = [&design] {
        return design.isInterrupting() || design.isHalfProgrammed();
    };

    for (Clock::time_point last = Clock::now();;) {
        Nanoseconds sleep = kLongestSleep;
        if (const auto work = scheduler.nextWork(); work && !standsStill())
            sleep = std::clamp(*work - scheduler.now(), kShortestSleep, kLongestSleep);
        const bool asked = guest.awaitRequest(sleep);

        const Clock::time_point now = Clock::now();
        const Nanoseconds passed = now - std::exchange(last, now);
        (void)scheduler.runUntil(standsStill, std::min(passed, sleep + kLongestDelay));
        if (asked) {
            if (!guest.serve())
                return;
            // Even in a handler, or a driver that polls for a halt would never see it.
            if (!design.isHalfProgrammed())
                (void)scheduler.sleep(kAccessTime);
        }
        design.settle();
        guest.setInterrupts(design.interrupts());
        guest.reply();
    }
}

} // namespace
} // namespace axv::rig

int main(int argc, char** argv)
{
    try {
        axv::rig::run({argv + 1, argv + argc});
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "rig: %s\n", error.what());
        return 1;
    }
}
