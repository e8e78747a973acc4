#include "fpga/design/timing_links.h"

#include <algorithm>
#include <vector>

#include <fmt/core.h>

namespace axv {

namespace {

/// What drives the module's inputs of vertical sync and data enable.
std::vector<NetBit> syncDriversOf(const Netlist& netlist, const VivadoModule& module)
{
    std::vector<NetBit> drivers;
    for (const VivadoPort& port : module.ports) {
        if (!port.isInput || !mentions(port.name, {"vsync", "vblank", "active_video", "vde"}))
            continue;
        const auto driver = netlist.driverOf({&module, port.name});
        if (driver && (driver->module == nullptr || !isGlue(*driver->module)))
            drivers.push_back(*driver);
    }
    return drivers;
}

bool generatesFor(TranslatedCores& cores, const VivadoModule& controller,
                  const TranslatedChannel& served)
{
    return std::ranges::count(syncDriversOf(cores.netlist(), served.module()), &controller,
                              &NetBit::module) > 0;
}

/// A detector may watch a bridge's timing outputs, or the clocked video anywhere before it.
bool detectsFor(TranslatedCores& cores, const VivadoModule& controller,
                const TranslatedChannel& served)
{
    if (served.spec().input != Port::Clocked)
        return false;
    const std::vector<NetBit> watched = syncDriversOf(cores.netlist(), controller);
    for (std::optional<TranslatedChannel> at = served; at; at = cores.feederOf(*at)) {
        const std::vector<NetBit> own = syncDriversOf(cores.netlist(), at->module());
        if (std::ranges::count(watched, &at->module(), &NetBit::module) > 0 ||
            std::ranges::find_first_of(watched, own) != watched.end())
            return true;
    }
    return false;
}

void noteIdleDetector(TranslatedCores& cores, const VivadoModule& controller,
                      const std::vector<TranslatedChannel>& unserved)
{
    for (const TranslatedChannel& each : unserved) {
        if (!detectsFor(cores, controller, each))
            continue;
        cores.findings.push_back(
            {"shared-timing", DesignFinding::Severity::Warning, controller.instance,
             fmt::format(
                 "It makes a raster and also watches the video into {}, but axivideo "
                 "drives only its generator. That input is not measured, and passes "
                 "nothing if it waits for the lock. Give it a timing controller of its own.",
                 each.module().instance)});
    }
}

} // namespace

void translateTimingControllers(TranslatedCores& cores)
{
    std::vector<TranslatedChannel> unserved = cores.channels();
    std::erase_if(unserved, [](const TranslatedChannel& each) { return !each.spec().takesTiming; });
    // A controller serves one core, and a display cannot do without its generator.
    for (const auto serves : {generatesFor, detectsFor}) {
        for (const VivadoModule& module : cores.netlist().handoff().modules) {
            TranslatedCore* core = cores.known(module);
            if (core == nullptr || core->isUsed || core->type->channels[0].output != Port::Timing)
                continue;
            const auto served = std::ranges::find_if(unserved, [&](const TranslatedChannel& each) {
                return serves(cores, module, each);
            });
            if (served == unserved.end())
                continue;
            core->isUsed = true;
            TranslatedChannel{core, 0}.feed(*served);
            unserved.erase(served);
            if (serves == generatesFor)
                noteIdleDetector(cores, module, unserved);
        }
    }
}

} // namespace axv
