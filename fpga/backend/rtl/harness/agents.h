#pragma once

#include "monitor.h"
#include "register_master.h"
#include "stream_driver.h"

namespace axv::harness {

/// It lasts as long as the process. `spec` is what its kind needs, as AgentKind says.
inline Agent* makeAgent(AgentKind kind, const Seat& seat, Bytes spec)
{
    switch (kind) {
    case AgentKind::StreamInput:
        return new StreamDriver(seat, valueAt<StreamSpec>(spec.begin));
    case AgentKind::StreamOutput:
        return new Monitor(seat, valueAt<StreamSpec>(spec.begin));
    case AgentKind::RegisterMaster:
        return new RegisterMaster(seat, valueAt<RegisterPins>(spec.begin));
    }
    return nullptr;
}

} // namespace axv::harness
