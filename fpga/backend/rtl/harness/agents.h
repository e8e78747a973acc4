#pragma once

#include "further_driver.h"
#include "memory_slave.h"
#include "monitor.h"
#include "port_hand.h"
#include "queued_input.h"
#include "raster_driver.h"
#include "raster_monitor.h"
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
    case AgentKind::FurtherInput:
        return new FurtherDriver(seat, valueAt<StreamSpec>(spec.begin));
    case AgentKind::RasterInput:
        return new RasterDriver(seat, spec);
    case AgentKind::RasterOutput:
        return new RasterMonitor(seat, valueAt<RasterSpec>(spec.begin));
    case AgentKind::RegisterMaster:
        return new RegisterMaster(seat, valueAt<SlavePins>(spec.begin));
    case AgentKind::PortHand:
        return new PortHand(seat);
    case AgentKind::QueuedInput:
        return new QueuedInput(seat, valueAt<StreamSpec>(spec.begin));
    case AgentKind::MemorySlave:
        return new MemorySlave(seat, valueAt<MasterSpec>(spec.begin));
    case AgentKind::MemoryInput:
        return new MemoryInput(seat, valueAt<MemoryFrame>(spec.begin));
    case AgentKind::MemoryOutput:
        return new MemoryOutput(seat, valueAt<MemoryFrame>(spec.begin));
    }
    return nullptr;
}

} // namespace axv::harness
