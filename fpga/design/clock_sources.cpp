#include "fpga/design/clock_sources.h"

#include <algorithm>

namespace axv {

namespace {

/// Only the vendor's own cores work out what they give. Others repeat a default.
bool knowsItsFrequency(const NetBit& clock)
{
    return clock.module == nullptr || clock.module->vlnv.starts_with("xilinx.com:ip:");
}

/// A bridge has a clock of its own for the video only if that is not the stream's.
const VivadoPort* pixelClockOf(const VivadoModule& bridge)
{
    for (const char* name : {"vid_io_out_clk", "aclk"}) {
        if (const VivadoPort* port = bridge.port(name); port && !port->connections.empty())
            return port;
    }
    return nullptr;
}

TranslatedCore* generatorAt(TranslatedCores& cores, const std::optional<NetBit>& clock)
{
    TranslatedCore* core = clock && clock->module ? cores.known(*clock->module) : nullptr;
    return core != nullptr && core->type->channels[0].output == Port::Clock ? core : nullptr;
}

/// Through one of the user's modules, such as a divider.
TranslatedCore* generatorBehind(TranslatedCores& cores, const NetBit& clock)
{
    if (knowsItsFrequency(clock) || cores.known(*clock.module) != nullptr)
        return nullptr;
    for (const VivadoPort& port : clock.module->ports) {
        if (!port.isInput || !mentions(port.name, {"clk", "clock"}))
            continue;
        if (auto* core = generatorAt(cores, cores.netlist().driverOf({clock.module, port.name})))
            return core;
    }
    return nullptr;
}

} // namespace

bool isTrueFrequency(const Netlist& netlist, const VivadoModule& module, uint64_t hz)
{
    return hz != 0 && std::ranges::none_of(module.ports, [&](const VivadoPort& port) {
               if (!port.isInput || port.clockHz != hz)
                   return false;
               const auto clock = netlist.driverOf({&module, port.name});
               return clock && !knowsItsFrequency(*clock);
           });
}

void translatePixelClocks(TranslatedCores& cores)
{
    for (const TranslatedChannel& channel : cores.channels()) {
        const VivadoPort* port =
            channel.spec().takesClock ? pixelClockOf(channel.module()) : nullptr;
        const auto clock = port != nullptr
                               ? cores.netlist().driverOf({&channel.module(), port->name})
                               : std::nullopt;
        if (!clock)
            continue;
        TranslatedCore* generator = generatorAt(cores, clock);
        if (generator == nullptr)
            generator = generatorBehind(cores, *clock);
        if (generator != nullptr) {
            generator->isUsed = true;
            TranslatedChannel{generator, 0}.feed(channel);
        } else if (port->clockHz != 0 && knowsItsFrequency(*clock)) {
            channel.table().set("pixel-clock-hz", port->clockHz);
        }
    }
}

} // namespace axv
