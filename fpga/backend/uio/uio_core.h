#pragma once

#include <optional>
#include <string>

#include "fpga/backend/uio/range_lock.h"
#include "fpga/backend/uio/reset_gpio.h"
#include "fpga/backend/uio/uio_access.h"
#include "fpga/design/design.h"

namespace axv {

/// A channel of a design that this element alone drives.
class UioCore {
public:
    /// Writes no register. Throws if it is forbidden, busy or another kind of core.
    UioCore(const Design& design, Endpoint channel, const UioNode& node, Waiter& waiter);

    Endpoint channel() const { return channel_; }
    ClaimedCore claimed();

private:
    Endpoint channel_;
    CoreClaim claim_;
    UioRegisters registers_;
    UioInterrupt interrupt_;
    RealClock clock_;
    std::optional<ResetGpio> reset_;
};

/// Throws unless there is exactly one.
const UioNode& nodeOf(const Design& design, Endpoint channel, const std::vector<UioNode>& nodes);
CorePart partOf(const Design& design, Endpoint channel);
/// A UIO device has one interrupt. If two channels name it, nothing says whose that is.
bool isPolled(const Design& design, Endpoint channel, const UioRegisters& registers);
/// A core in reset answers no read, which hangs the bus.
bool mayBeHeldInReset(const Design& design, Endpoint channel);

/// Only reads, and returns what it found. Throws if the device is not the core that the design
/// says.
std::string identify(const Design& design, Endpoint channel, UioRegisters& registers);

} // namespace axv
