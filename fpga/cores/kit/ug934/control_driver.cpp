#include "fpga/cores/kit/ug934/control_driver.h"

#include <algorithm>

namespace axv::ug934 {

void ControlDriver::set(const RegisterField& field, bool value)
{
    const uint32_t word = core_.registers.read(kControl.offset);
    core_.registers.write(kControl.offset, field.replacedIn(word, value ? 1 : 0));
}

void ControlDriver::holdInReset(bool held)
{
    core_.registers.write(kControl.offset, held ? kSwReset.mask() : 0);
    // The reset crosses into the video clock's domain, which takes a few of its cycles.
    core_.clock.delay(std::chrono::microseconds(1));
}

void ControlDriver::reset()
{
    holdInReset(true);
    holdInReset(false);
}

bool ControlDriver::resetAtFrameEnd(Nanoseconds timeout)
{
    set(kFrameSyncReset, true);
    return pollUntil(core_.clock, timeout, [this] {
        return !kFrameSyncReset.isSetIn(core_.registers.read(kControl.offset));
    });
}

uint32_t ControlDriver::take(const Register& reg, uint32_t mask)
{
    const uint32_t bits = core_.registers.read(reg.offset) & mask;
    if (bits != 0)
        core_.registers.write(reg.offset, bits);
    return bits;
}

WaitResult ControlDriver::awaitStatus(uint32_t mask, Nanoseconds timeout)
{
    core_.registers.write(kIrqEnable.offset, mask);
    const Nanoseconds start = core_.clock.now();
    while ((core_.registers.read(kStatus.offset) & mask) == 0) {
        const Nanoseconds left = timeout - (core_.clock.now() - start);
        if (left <= Nanoseconds::zero())
            return WaitResult::Expired;
        if (const WaitResult wait = core_.interrupt.wait(left); wait != WaitResult::Done)
            return wait;
    }
    return WaitResult::Done;
}

Throughput ControlDriver::throughput() const
{
    return {core_.registers.read(kSysdebug0.offset), core_.registers.read(kSysdebug1.offset),
            core_.registers.read(kSysdebug2.offset)};
}

void bringUp(std::span<const ChainLink> chain)
{
    for (const bool held : {true, false}) {
        std::for_each(chain.rbegin(), chain.rend(), [held](const ChainLink& link) {
            if (link.holdInReset)
                link.holdInReset(held);
        });
    }
    std::for_each(chain.rbegin(), chain.rend(), [](const ChainLink& link) {
        if (link.start)
            link.start();
    });
}

} // namespace axv::ug934
