#pragma once

#include "fpga/backend/rtl/port_pool.h"

// What a stream's names say of its handshake and its packets.

namespace axv {

/// Whether it marks packets as Avalon-ST does, with SOP and EOP.
bool hasAvalonNames(const PortPool& pool, const WireGroup& stream);

/// Auto unless its names have a protocol of their own, and `protocol` names none.
Protocol protocolByNames(const PortPool& pool, const WireGroup& stream);

/// The cycles by which a beat follows the ready that allowed it.
uint32_t readyLatencyOf(const PortPool& pool, Side side, const WireGroup& stream);

/// The cycles from a pixel in to its pixel out, if `signals` gives them in place of a valid.
std::optional<uint32_t> fixedLatencyOf(const BindingRequest& request);

/// The input that is to be pulsed before each frame, if there is one.
std::optional<WireSlice> findStartPulse(const PortPool& pool);

} // namespace axv
