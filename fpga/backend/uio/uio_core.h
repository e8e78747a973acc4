#pragma once

#include <optional>
#include <string>

#include "fpga/backend/uio/core_nodes.h"
#include "fpga/backend/uio/range_lock.h"
#include "fpga/backend/uio/uio_access.h"
#include "fpga/backend/uio/uio_lines.h"
#include "fpga/design/design.h"

namespace axv {

/// A channel of a design that this element drives: alone, unless it is a GPIO or makes a clock.
class UioCore : private RegisterBus {
public:
    /// Lets it out of reset, and writes none of its registers. Throws if it is forbidden, busy or
    /// another kind of core. `design` and `lines` must outlive it.
    UioCore(const Design& design, Endpoint channel, const UioNode& node, UioLines& lines,
            Waiter& waiter);

    Endpoint channel() const { return channel_; }
    ClaimedCore claimed();
    void checkIsPresent() const { interrupt_.checkIsPresent(); }
    PolledLine* polled() { return interrupt_.polled(); }

private:
    uint32_t read(uint32_t offset) override { return identified().read(offset); }
    void write(uint32_t offset, uint32_t value) override { identified().write(offset, value); }
    UioRegisters& identified();

    const Design& design_;
    Endpoint channel_;
    std::optional<CoreClaim> claim_;
    std::optional<RangeLock> share_;
    UioRegisters registers_;
    RealClock clock_;
    UioInterrupt interrupt_;
    GpioLine* reset_ = nullptr;
    bool isIdentified_ = false;
};

CorePart partOf(const Design& design, Endpoint channel);
bool isPolled(const Design& design, Endpoint channel, const UioRegisters& registers);
/// A core in reset answers no read, which hangs the bus.
bool mayBeHeldInReset(const Design& design, Endpoint channel);
/// A timing controller answers only while its video clock runs.
bool mayLackItsClock(const Design& design, Endpoint channel);

/// Only reads, and returns what it found. Throws if the device is not the core that the design
/// says.
std::string identify(const Design& design, Endpoint channel, UioRegisters& registers);

} // namespace axv
