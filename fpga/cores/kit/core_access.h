#pragma once

#include <cstdint>
#include <functional>

#include "fpga/base/flow.h"
#include "fpga/base/fraction.h"

// The register seam. With DMA memory, this is all that a driver sees: under it is a real core or
// its model.

namespace axv {

/// How a driver's wait came out. After anything but Done it may be repeated, and loses nothing.
// clang-format off
enum class [[nodiscard]] WaitResult {
    Done,
    Expired,     // The time passed and the core did not answer.
    Interrupted, // The element is flushing or stopping.
    Blocked,     // Emulation only: the file, pipe or link behind a model timed out.
    End,         // Emulation only: it has finished for good.
};
// clang-format on

/// For callers to whom one timeout is as good as the other.
constexpr Flow toFlow(WaitResult wait)
{
    switch (wait) {
    case WaitResult::Done:
        return Flow::Ok;
    case WaitResult::Interrupted:
        return Flow::Interrupted;
    case WaitResult::End:
        return Flow::End;
    default:
        return Flow::TimedOut;
    }
}

/// A core's AXI4-Lite port. Offsets are in bytes.
class RegisterBus {
public:
    virtual ~RegisterBus() = default;

    virtual uint32_t read(uint32_t offset) = 0;
    virtual void write(uint32_t offset, uint32_t value) = 0;
};

class InterruptLine {
public:
    virtual ~InterruptLine() = default;

    /// Done while the line is high, so acknowledge in the core before waiting again. May be Done
    /// for no reason too, as where polling stands in for a line: only the status register tells.
    virtual WaitResult wait(Nanoseconds timeout) = 0;
};

/// Monotonic time: real on hardware, virtual in emulation.
class CoreClock {
public:
    virtual ~CoreClock() = default;

    virtual Nanoseconds now() const = 0;
    /// Done once the time has passed.
    virtual WaitResult sleep(Nanoseconds duration) = 0;
    /// A short sleep that nothing ends early, for a halt or reset that must be seen through.
    virtual void delay(Nanoseconds duration) = 0;
};

/// Polls, uninterruptibly and ever more slowly, until `condition` holds. False if it never did.
template <typename Condition>
[[nodiscard]] bool pollUntil(CoreClock& clock, Nanoseconds timeout, Condition&& condition)
{
    constexpr Nanoseconds kLongestStep = std::chrono::microseconds(500);
    const Nanoseconds deadline = clock.now() + timeout;
    for (Nanoseconds step = std::chrono::microseconds(1); !condition();) {
        if (clock.now() >= deadline)
            return condition();
        clock.delay(step);
        if (step < kLongestStep)
            step *= 2;
    }
    return true;
}

/// One core, or one channel of a core that has an interrupt for each.
struct CoreAccess {
    RegisterBus& registers;
    InterruptLine& interrupt;
    CoreClock& clock;
};

/// Sets the level of a reset pin. Empty where software cannot reach it.
using ResetLine = std::function<void(bool held)>;

} // namespace axv
