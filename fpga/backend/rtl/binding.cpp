#include "fpga/backend/rtl/binding.h"

#include <algorithm>

#include "fpga/backend/rtl/clock_binder.h"
#include "fpga/backend/rtl/memory_masters.h"
#include "fpga/backend/rtl/port_names.h"
#include "fpga/backend/rtl/port_pool.h"
#include "fpga/backend/rtl/raster_binder.h"
#include "fpga/backend/rtl/register_port.h"
#include "fpga/backend/rtl/silence_causes.h"
#include "fpga/backend/rtl/stream_binder.h"
#include "fpga/backend/rtl/stream_names.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/stream/wires/wire_names.h"

namespace axv {

namespace {

using harness::Drive;

/// A clock, reset or clock enable, by its name.
std::optional<WireName> asControl(const Wire& port)
{
    if (port.width != 1)
        return std::nullopt;
    if (auto name = asControlWire(port.name))
        return name;
    return namesPixelEnable(portWordsOf(port.name))
               ? std::optional(WireName{.role = WireRole::ClockEnable})
               : std::nullopt;
}

void driveControl(PortPool& pool, WireRole role, const WireSlice& slice)
{
    if (role == WireRole::ClockEnable)
        return pool.holdHigh(slice);
    pool.drive(slice, role == WireRole::Clock ? Drive::As::Clock : Drive::As::Reset);
    pool.list(role == WireRole::Clock ? "clock"
              : slice.inverted        ? "active-low reset"
                                      : "active-high reset",
              printable(pool.ports()[slice.wire].name));
}

void bindConstants(PortPool& pool)
{
    for (const auto& [name, value] : pool.request().ports) {
        const auto isNamed = [&wanted = name](const Wire& port) { return port.path() == wanted; };
        const auto index = static_cast<size_t>(
            std::find_if(pool.ports().begin(), pool.ports().end(), isNamed) - pool.ports().begin());
        if (index == pool.ports().size() || pool.ports()[index].direction != Wire::Direction::Input)
            throw Error(ErrorKind::Settings, "ports names {}, which is no input of {}. It has {}.",
                        quote(name), quote(pool.top()),
                        listPorts(pool.ports(), Wire::Direction::Input));
        if (pool.isTaken(index))
            throw Error(ErrorKind::Settings,
                        "ports names {}, which is driven already: by a bus, or earlier in ports.",
                        quote(name));
        const unsigned width = pool.ports()[index].width;
        if (width < 64 && value >> width != 0)
            throw Error(ErrorKind::Settings, "ports sets {} to {}, but it has only {}.",
                        quote(name), value, counted(width, "bit"));
        pool.drive({index, 0, width}, Drive::As::Value, value);
        pool.list("set", fmt::format("{}={}", printable(name), value));
    }
}

void bindControls(PortPool& pool)
{
    std::vector<WireRole> waived;
    for (const PortChoice& item : pool.request().signals) {
        const WireChoice& choice = item.choice;
        if (isStreamRole(choice.role) || isClockedVideoRole(choice.role))
            continue;
        const auto slice = resolve(choice, pool.ports());
        // A clocked output may bring its own clock or enable.
        const auto& raster = pool.binding().output.raster;
        if ((slice && raster && (*raster)[choice.role] == slice) || item.side == Side::Output)
            continue;
        if (slice && pool.ports()[slice->wire].direction != Wire::Direction::Input)
            throw Error(ErrorKind::Settings, "{} is an output, so it cannot be driven as a {}.",
                        quote(choice.name), nameIn(kWireRoleNames, choice.role));
        if (slice)
            driveControl(pool, choice.role, *slice);
        else
            waived.push_back(choice.role);
    }

    for (size_t index = 0; index < pool.ports().size(); ++index) {
        if (!pool.isFreeInput(index))
            continue;
        const Words words = wordsOf(pool.ports()[index].name);
        auto name = asControl(pool.ports()[index]);
        // An enable with a rate of its own is left to become a clock.
        if (name && name->role == WireRole::ClockEnable &&
            std::ranges::count(pool.request().clocks, pool.ports()[index].path(),
                               &ClockChoice::name) != 0)
            name.reset();
        if (name && std::find(waived.begin(), waived.end(), name->role) == waived.end())
            driveControl(pool, name->role, {index, 0, 1, name->inverted});
        else if (hasAnyWord(words, {"tstrb"}) || words == Words{"ap", "start"} ||
                 words == Words{"ap", "continue"})
            pool.holdHigh({index, 0, pool.ports()[index].width});
    }
}

/// The first kind of port that the design has on that side carries the video.
void bindVideo(PortPool& pool, Side side)
{
    if (bindMemoryVideo(pool, side))
        return;
    const auto ports = findVideoPorts(pool, side);
    if (!ports)
        bindStream(pool, side);
    else if (ports->group.clocked)
        bindRaster(pool, side, *ports);
    else
        bindPlainStream(pool, side, *ports);
}

/// In an emulated design, the same input ports get their beats through a queue.
void queueInput(PortPool& pool)
{
    Binding& binding = pool.binding();
    if (!pool.request().needsInput)
        binding.input.agent =
            pool.add({.kind = harness::AgentKind::StreamInput, .spec = [](const RunFacts& /*run*/) {
                          return specOf(harness::StreamSpec{});
                      }});
    harness::AgentKind& kind = binding.agents[binding.input.agent].kind;
    if (kind != harness::AgentKind::StreamInput ||
        binding.agents[binding.output.agent].kind != harness::AgentKind::StreamOutput)
        throw Error(ErrorKind::Settings,
                    "In a board file, rtl is for a core whose video is on AXI4-Stream, and that "
                    "of {} is not.",
                    quote(pool.top()));
    kind = harness::AgentKind::QueuedInput;
}

void checkFixedLatency(PortPool& pool)
{
    const auto latency = fixedLatencyOf(pool.request());
    if (!latency)
        return;
    Binding& binding = pool.binding();
    const auto isPlain = [&binding](const BoundVideo& video) {
        const harness::AgentKind kind = binding.agents[video.agent].kind;
        return !video.name.empty() && !video.canWait &&
               (kind == harness::AgentKind::StreamInput ||
                kind == harness::AgentKind::StreamOutput);
    };
    if (!isPlain(binding.input) || !isPlain(binding.output) || binding.output.hasValid ||
        !binding.output.isBare)
        throw Error(ErrorKind::Settings,
                    "signals has a latency, which is for a filter without a ready or syncs whose "
                    "output has nothing but pixels. {} is not one.",
                    quote(pool.top()));
    if (!binding.slaves.empty() || !pool.request().scriptedPorts.empty() ||
        !binding.furtherInputs.empty() || !pool.request().clocks.empty())
        throw Error(ErrorKind::Settings,
                    "With a latency in signals, a pixel must go in at each cycle. That rules out a "
                    "register bus, a script's ports, further inputs and clocks.");
    binding.hasFixedLatency = true;
    pool.describe("a latency of " + counted(*latency, "cycle"));
}

} // namespace

Binding bindPorts(const std::string& top, const std::vector<Wire>& ports,
                  const BindingRequest& request)
{
    PortPool pool(top, ports, request);
    bindRegisters(pool);
    bindMasters(pool);
    bindNamedFurtherInputs(pool);
    if (request.needsInput)
        bindVideo(pool, Side::Input);
    bindVideo(pool, Side::Output);
    if (request.isInDesign)
        queueInput(pool);
    bindConstants(pool);
    bindScriptedPorts(pool);
    bindOtherFurtherInputs(pool);
    checkFixedLatency(pool);
    pool.applyDefaults();
    bindControls(pool);
    bindClocks(pool);
    pool.binding().whySilent = likelyCausesOfSilence(pool);
    return pool.finish();
}

} // namespace axv
