#include "fpga/backend/uio/guarded_access.h"

#include <atomic>
#include <csetjmp>
#include <csignal>

#include "fpga/backend/uio/device_access.h"

namespace axv {

namespace {

struct GuardedTouch {
    const volatile void* address;
    sigjmp_buf exit;
};

thread_local std::atomic<GuardedTouch*> guardedTouch = nullptr;
struct sigaction formerBusAction {};

void onBusError(int number, siginfo_t* about, void* context)
{
    // One that a process has sent has no positive code. Nor has an external abort on 32-bit Arm,
    // which is known by its address.
    GuardedTouch* touch = guardedTouch;
    if (touch != nullptr &&
        (about->si_code > 0 || (about->si_code == 0 && about->si_addr == touch->address))) {
        guardedTouch = nullptr;
        siglongjmp(touch->exit, 1);
    }
    if ((formerBusAction.sa_flags & SA_SIGINFO) != 0) {
        formerBusAction.sa_sigaction(number, about, context);
    } else if (formerBusAction.sa_handler != SIG_DFL && formerBusAction.sa_handler != SIG_IGN) {
        formerBusAction.sa_handler(number);
    } else if (formerBusAction.sa_handler == SIG_DFL || about->si_code > 0) {
        (void)std::signal(number, SIG_DFL);
        (void)std::raise(number);
    }
}

/// Only the first call counts: a second would take our own handler for the former one.
void catchBusErrors()
{
    [[maybe_unused]] static const int once = [] {
        struct sigaction action {};
        action.sa_sigaction = onBusError;
        // The signal is never blocked, so no access needs a system call to save the mask.
        action.sa_flags = SA_SIGINFO | SA_NODEFER;
        return ::sigaction(SIGBUS, &action, &formerBusAction);
    }();
}

template <typename Touch>
bool survives(const volatile uint32_t& word, const Touch& touch)
{
    catchBusErrors();
    GuardedTouch own;
    own.address = &word;
    // NOLINTNEXTLINE(cert-err52-cpp): no exception leaves a signal handler.
    if (sigsetjmp(own.exit, 0) != 0)
        return false;
    guardedTouch = &own;
    touch();
    deviceBarrier(); // A write's error comes late.
    guardedTouch = nullptr;
    return true;
}

} // namespace

std::optional<uint32_t> guardedRead(const volatile uint32_t& word)
{
    uint32_t value = 0;
    return survives(word, [&] { value = word; }) ? std::optional(value) : std::nullopt;
}

bool guardedWrite(volatile uint32_t& word, uint32_t value)
{
    deviceBarrier();
    return survives(word, [&] { word = value; });
}

} // namespace axv
