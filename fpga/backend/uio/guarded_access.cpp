#include "fpga/backend/uio/guarded_access.h"

#include <atomic>
#include <csetjmp>
#include <csignal>

#include "fpga/backend/uio/device_access.h"

namespace axv {

namespace {

thread_local std::atomic<sigjmp_buf*> busErrorExit = nullptr;
struct sigaction formerBusAction {};

void onBusError(int number, siginfo_t* about, void* context)
{
    // One that a process has sent has no positive code.
    if (sigjmp_buf* exit = about->si_code > 0 ? busErrorExit.exchange(nullptr) : nullptr)
        siglongjmp(*exit, 1);
    if ((formerBusAction.sa_flags & SA_SIGINFO) != 0) {
        formerBusAction.sa_sigaction(number, about, context);
    } else if (formerBusAction.sa_handler != SIG_DFL && formerBusAction.sa_handler != SIG_IGN) {
        formerBusAction.sa_handler(number);
    } else if (formerBusAction.sa_handler == SIG_DFL || about->si_code > 0) {
        (void)std::signal(number, SIG_DFL);
        (void)std::raise(number);
    }
}

bool catchBusErrors()
{
    struct sigaction action {};
    action.sa_sigaction = onBusError;
    // The signal is never blocked, so no access needs a system call to save the mask.
    action.sa_flags = SA_SIGINFO | SA_NODEFER;
    return ::sigaction(SIGBUS, &action, &formerBusAction) == 0;
}

template <typename Touch>
bool survives(const Touch& touch)
{
    [[maybe_unused]] static const bool isCaught = catchBusErrors();
    sigjmp_buf exit;
    if (sigsetjmp(exit, 0) != 0) // NOLINT(cert-err52-cpp): no exception leaves a signal handler.
        return false;
    busErrorExit = &exit;
    touch();
    deviceBarrier(); // A write's error comes late.
    busErrorExit = nullptr;
    return true;
}

} // namespace

std::optional<uint32_t> guardedRead(const volatile uint32_t& word)
{
    uint32_t value = 0;
    return survives([&] { value = word; }) ? std::optional(value) : std::nullopt;
}

bool guardedWrite(volatile uint32_t& word, uint32_t value)
{
    deviceBarrier();
    return survives([&] { word = value; });
}

} // namespace axv
