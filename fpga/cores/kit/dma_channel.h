#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "fpga/base/arithmetic.h"
#include "fpga/base/error.h"
#include "fpga/base/named.h"
#include "fpga/cores/kit/core_access.h"
#include "fpga/cores/kit/dma_memory.h"

// What the drivers and models of several DMA cores do alike.

namespace axv {

/// What a halted write channel does with its stream. No product guide says.
enum class WhenHalted : uint8_t { Stalls, Drops };

inline constexpr std::array<Named<WhenHalted>, 2> kWhenHaltedNames{{
    {WhenHalted::Stalls, "stalls"},
    {WhenHalted::Drops, "drops"},
}};

inline bool isInReach(const DmaBuffer& buffer, unsigned addressBits)
{
    return addressBits >= 64 || (buffer.address() + buffer.size() - 1) >> addressBits == 0;
}

inline void checkReach(const DmaBuffer& buffer, unsigned addressBits, std::string_view title)
{
    if (!isInReach(buffer, addressBits))
        throw Error(ErrorKind::Format,
                    "The buffer at 0x{:x} is beyond the reach of the {}, whose addresses have {} "
                    "bits.",
                    buffer.address(), title, addressBits);
}

/// Asks `isDone` at once, at each interrupt, and each millisecond: a buffer's return raises none.
template <typename Condition>
WaitResult pollOnInterrupts(const CoreAccess& core, Nanoseconds timeout, Condition&& isDone)
{
    constexpr Nanoseconds kPeriod = std::chrono::milliseconds(1);
    for (const Nanoseconds start = core.clock.now(); !isDone();) {
        const Nanoseconds left = timeout - (core.clock.now() - start);
        if (left <= Nanoseconds::zero())
            return WaitResult::Expired;
        if (const WaitResult wait = core.interrupt.wait(std::min(left, kPeriod));
            wait != WaitResult::Done && wait != WaitResult::Expired)
            return wait;
    }
    return WaitResult::Done;
}

/// For a model. `clockHz` is 0 if the design does not state it.
inline Nanoseconds timeOnBus(uint64_t beats, uint64_t clockHz)
{
    constexpr uint64_t kUsualClockHz = 150'000'000;
    return Nanoseconds(ceilDiv(beats * std::nano::den, clockHz != 0 ? clockHz : kUsualClockHz));
}

} // namespace axv
