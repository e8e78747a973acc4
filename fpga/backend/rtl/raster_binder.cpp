#include "fpga/backend/rtl/raster_binder.h"

#include "fpga/backend/rtl/input_raster.h"
#include "fpga/backend/rtl/rtl_options.h"
#include "fpga/backend/rtl/simulator.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/stream/raster.h"
#include "fpga/stream/wires/raster_adapter.h"

namespace axv {

namespace {

static_assert(harness::kRasterEnable == kDataEnable && harness::kRasterBlanks == kBlankSignals &&
              harness::kRasterVertical == (kVsync | kVblank));

using RoleSlices = std::vector<std::pair<WireRole, WireSlice>>;

RoleSlices signalsOf(const VideoPorts& ports, Side side)
{
    RoleSlices signals;
    for (const auto& entry : kWireRoleNames) {
        if (ports.group.has(entry.value))
            signals.emplace_back(entry.value, *ports.group[entry.value]);
    }
    signals.insert(signals.end(), ports.twins.begin(), ports.twins.end());
    // An output's syncs are measured as they are on the wires.
    for (auto& [role, slice] : signals)
        slice.inverted &=
            side == Side::Input || (role != WireRole::Hsync && role != WireRole::Vsync);
    return signals;
}

harness::RasterSpec rasterSpecOf(const VideoPorts& ports, const RoleSlices& signals)
{
    harness::RasterSpec spec{.pixels = pixelPinsOf(ports.pixels),
                             .enable = pinOf(ports.group[WireRole::ClockEnable]),
                             .pixelClock = pinOf(ports.group[WireRole::Clock])};
    size_t count = 0;
    for (const auto& [role, slice] : signals) {
        if (!isClockedVideoRole(role))
            continue;
        if (count == spec.signals.size())
            throw Error(ErrorKind::Settings,
                        "Over {} ports are named like the timing of {}. Choose among them in "
                        "signals, as in de=NAME,vsync=NAME.",
                        count, quote(ports.group.name));
        spec.signals[count++] = {pinOf(slice), signalBitOf(role)};
    }
    return spec;
}

std::vector<uint8_t> driverSpecOf(harness::RasterSpec spec, const RunFacts& run)
{
    const VideoTiming timing = inputModeFor(*run.input, run.request.mode, run.inputBus).timing;
    // A name or a ~ says the same as a modeline's minus, and does not undo it.
    for (harness::RasterPin& signal : spec.signals) {
        if ((signal.bit == kHsync && timing.hsyncPolarity == Polarity::Low) ||
            (signal.bit == kVsync && timing.vsyncPolarity == Polarity::Low))
            signal.pin.inverted = 1;
    }
    const RasterSteps steps = stepsOf(timing, run.inputBus);
    spec.leadInSteps = steps.leadIn;
    std::vector<uint8_t> body = specOf(spec);
    for (const harness::RasterStep& step : steps.steps) {
        const auto bytes = bodyOf(step);
        body.insert(body.end(), bytes.begin(), bytes.end());
    }
    return body;
}

} // namespace

void bindRaster(PortPool& pool, Side side, const VideoPorts& ports)
{
    const Protocol protocol = pool.request().protocol;
    if (!pool.request().needsInput && protocol != Protocol::Auto && protocol != Protocol::Clocked)
        throw Error(ErrorKind::Settings, "protocol is {}, but the output of {} is clocked video.",
                    nameIn(kProtocolNames, protocol), quote(pool.top()));

    const RoleSlices signals = signalsOf(ports, side);
    BoundAgent agent{.kind = side == Side::Input ? harness::AgentKind::RasterInput
                                                 : harness::AgentKind::RasterOutput,
                     .name = quote(ports.group.name)};
    std::vector<std::string> roles;
    for (const WireSlice& part : ports.pixels.parts)
        agent.ports.push_back(part.wire);
    for (const auto& [role, slice] : signals) {
        agent.ports.push_back(slice.wire);
        roles.push_back(fmt::format("{}={}", nameIn(kWireRoleNames, role),
                                    printable(toString(slice, pool.ports()))));
    }
    agent.spec = [side, spec = rasterSpecOf(ports, signals)](const RunFacts& run) {
        return side == Side::Input ? driverSpecOf(spec, run) : specOf(spec);
    };

    BoundVideo& video = pool.video(side);
    video.name = agent.name;
    video.agent = pool.add(std::move(agent));
    video.dataBits = ports.pixels.bits();
    video.shape = shapeOf(pool, ports.pixels);
    video.shape.protocol = Protocol::Clocked;
    video.raster = ports.group;
    pool.describe(fmt::format(
        "clocked {} {} ({}, {})", side == Side::Input ? "input" : "output", video.name,
        video.shape.layout.empty() ? counted(video.dataBits, "bit") : video.shape.layout,
        join(roles, ", ")));
}

} // namespace axv
