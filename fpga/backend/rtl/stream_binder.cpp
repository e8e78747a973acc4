#include "fpga/backend/rtl/stream_binder.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "fpga/backend/rtl/port_names.h"
#include "fpga/backend/rtl/rtl_options.h"
#include "fpga/backend/rtl/stream_names.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/stream/wires/wire_groups.h"

namespace axv {

namespace {

harness::StreamPins streamPinsOf(const PortPool& pool, const WireGroup& stream)
{
    harness::StreamPins pins{.data = pinOf(stream[WireRole::Tdata]),
                             .valid = pinOf(stream[WireRole::Tvalid]),
                             .ready = pinOf(stream[WireRole::Tready]),
                             .last = pinOf(stream[WireRole::Tlast]),
                             .sof = pinOf(stream[WireRole::Tuser]),
                             .keep = pinOf(stream[WireRole::Tkeep])};
    // UG934 leaves the rest of TUSER to the design. A generator's protocol may have to be guessed.
    const bool mayBeIntel =
        isIntel(pool.request().protocol) ||
        (!pool.request().needsInput && pool.request().protocol == Protocol::Auto);
    if (mayBeIntel && pins.sof.bits > 1)
        pins.user1 = {pins.sof.port, pins.sof.firstBit + 1, 1};
    if (pool.request().protocol == Protocol::IntelFull && pins.user1.bits == 0)
        throw Error(ErrorKind::Settings,
                    "protocol=intel-full marks metapackets with TUSER[1], which {} of {} lacks.",
                    quote(stream.name), quote(pool.top()));

    return pins;
}

void describeStream(PortPool& pool, Side side, const WireGroup& stream)
{
    std::string text =
        fmt::format("{} {} ({}", side == Side::Input ? "input" : "output", quote(stream.name),
                    counted(stream[WireRole::Tdata]->bits, "bit"));
    for (const WireRole role : {WireRole::Tready, WireRole::Tlast, WireRole::Tuser}) {
        if (!stream.has(role))
            text += fmt::format(", no {}", nameIn(kWireRoleNames, role));
    }
    if (side == Side::Output && !stream.has(WireRole::Tuser))
        text += ", so frames are counted by their lines";
    const BoundVideo& video = pool.video(side);
    if (!video.shape.layout.empty())
        text += ", as " + video.shape.layout;
    if (video.shape.protocol != Protocol::Auto)
        text += fmt::format(", protocol={}", nameIn(kProtocolNames, video.shape.protocol));
    if (video.readyLatency != 0)
        text += fmt::format(", ready-latency={}", video.readyLatency);
    pool.describe(text + ")");

    if (side == Side::Input && !stream.has(WireRole::Tlast) && hasMarks(pool.ports()) &&
        !isWaived(pool.request().signals, side, WireRole::Tlast))
        pool.binding().warnings.push_back(fmt::format(
            "The input stream {} of {} has no tlast, so the design cannot see where a line ends. "
            "If "
            "it has another name, set signals=tlast=NAME; if the design counts pixels, set "
            "signals=in.tlast=none.",
            quote(stream.name), quote(pool.top())));
}

void checkCountable(const harness::StreamPins& pins, const std::string& name, FrameExtent extent)
{
    if (pins.sof.bits == 0 && extent.lines == 0)
        throw Error(ErrorKind::Format,
                    "The output {} has no tuser, so caps must give the height of its frames.",
                    name);
    if (pins.last.bits == 0 && extent.lineBeats == 0)
        throw Error(ErrorKind::Format,
                    "The output {} has no tlast, so caps must give the width of its frames.", name);
}

std::optional<StreamEvent> earlyBeatFault(std::span<const uint8_t> report)
{
    uint64_t cycle = 0;
    std::memcpy(&cycle, report.data(), sizeof(cycle));
    return Fault{.kind = FaultKind::Handshake,
                 .message = fmt::format(
                     "Valid is high in cycle {}, which ready did not allow. If the design holds a "
                     "beat until it is taken, as in AXI4-Stream, set signals=ready-latency=0.",
                     cycle),
                 .details = {{"cycle", static_cast<int64_t>(cycle)}}};
}

BoundAgent streamAgent(Side side, const WireGroup& stream, const harness::StreamSpec& spec)
{
    BoundAgent agent{.kind = side == Side::Input ? harness::AgentKind::StreamInput
                                                 : harness::AgentKind::StreamOutput,
                     .name = quote(stream.name),
                     .hear = earlyBeatFault};
    for (const auto& entry : kWireRoleNames) {
        if (isStreamRole(entry.value) && stream.has(entry.value))
            agent.ports.push_back(stream[entry.value]->wire);
    }
    agent.spec = [side, name = agent.name, spec](const RunFacts& run) {
        if (side == Side::Output)
            checkCountable(spec.pins, name, run.outputExtent);
        harness::StreamSpec own = spec;
        own.stall = static_cast<uint64_t>(std::ldexp(run.request.stallOf(side), 32));
        own.lineGap = run.request.lineGap;
        own.frameGap = run.request.frameGap;
        return specOf(own);
    };
    return agent;
}

/// `pixels` has ports only if they are not the stream's TDATA.
void addStream(PortPool& pool, Side side, const WireGroup& stream, const PixelPorts& pixels)
{
    BoundVideo& video = pool.video(side);
    video.shape.protocol = protocolByNames(pool, stream);
    video.marksPackets = hasAvalonNames(pool, stream);
    video.shape.mayHaveRedOnTop |= video.marksPackets && video.shape.protocol != Protocol::Auto;
    // Chisel's Decoupled is no AXI4-Stream, whatever marks it is given.
    const Words data = portWordsOf(pool.ports()[stream[WireRole::Tdata]->wire].name);
    video.shape.mayHaveRedOnTop |= !data.empty() && data.back() == "bits";
    video.readyLatency = readyLatencyOf(pool, side, stream);
    video.name = quote(stream.name);
    video.dataBits = stream[WireRole::Tdata]->bits;
    video.canWait = stream.has(WireRole::Tready);
    video.hasValid = stream.has(WireRole::Tvalid);
    const auto latency = fixedLatencyOf(pool.request());
    video.takesGaps = !latency;
    video.isBare = !stream.has(WireRole::Tuser) && !stream.has(WireRole::Tlast);
    video.isFramed = stream.has(WireRole::Tuser) && stream.has(WireRole::Tlast);
    describeStream(pool, side, stream);

    harness::StreamSpec spec{.pins = streamPinsOf(pool, stream),
                             .readyLatency = video.readyLatency};
    spec.pins.colours = pixelPinsOf(pixels);
    spec.hasFixedLatency = latency.has_value();
    spec.fixedLatency = latency.value_or(0);
    const bool takesStart = !latency && (side == Side::Input || !pool.request().needsInput);
    if (const auto start = takesStart ? findStartPulse(pool) : std::nullopt) {
        spec.start = pinOf(start);
        video.hasStart = true;
        pool.take(start->wire);
        pool.list("pulsed before each frame", printable(toString(*start, pool.ports())));
    }
    BoundAgent agent = streamAgent(side, stream, spec);
    for (const WireSlice& part : pixels.parts)
        agent.ports.push_back(part.wire);
    video.agent = pool.add(std::move(agent));
}

void bindFurtherInput(PortPool& pool, unsigned pad, const WireGroup& stream)
{
    BoundAgent agent = streamAgent(Side::Input, stream, {.pins = streamPinsOf(pool, stream)});
    agent.kind = harness::AgentKind::FurtherInput;
    agent.hear = [pad, name = agent.name](std::span<const uint8_t> /*body*/) {
        return Fault{.kind = FaultKind::Blocked,
                     .message =
                         fmt::format("The design's input {} has fallen {} frames behind "
                                     "the main input: it does not take the video of sink_{}.",
                                     name, harness::kMostWaitingFrames, pad),
                     .details = {{"side", std::string("input")}}};
    };
    const unsigned bits = stream[WireRole::Tdata]->bits;
    pool.list("further input",
              fmt::format("{} on sink_{} ({})", agent.name, pad, counted(bits, "bit")));
    pool.binding().furtherInputs[pad] = {
        .name = quote(stream.name), .agent = pool.add(std::move(agent)), .dataBits = bits};
}

} // namespace

void bindStream(PortPool& pool, Side side)
{
    // A channel of a bus may be named like a stream, as r_data and r_valid are.
    std::vector<Wire> ports = pool.ports();
    for (const BoundAgent& agent : pool.binding().agents) {
        const bool isAnothers = agent.kind == harness::AgentKind::RegisterMaster ||
                                agent.kind == harness::AgentKind::MemorySlave ||
                                agent.kind == harness::AgentKind::FurtherInput;
        for (const size_t port : agent.ports)
            ports[port].width = isAnothers ? 0 : ports[port].width;
    }
    const FoundStreams found = findStream(pool.top(), ports, pool.request().signals, side);
    if (side == Side::Input)
        pool.binding().inputIsTied = found.isTied;
    addStream(pool, side, found.chosen, {});

    // An output that nobody takes could hold up the one that is wanted.
    for (const WireGroup& other : found.others) {
        if (side == Side::Output && other.has(WireRole::Tready))
            pool.holdHighByDefault(*other[WireRole::Tready]);
    }
}

void bindNamedFurtherInputs(PortPool& pool)
{
    for (const auto& [pad, signals] : pool.request().furtherSignals)
        bindFurtherInput(pool, pad,
                         findStream(pool.top(), pool.ports(), signals, Side::Input).chosen);
}

void bindOtherFurtherInputs(PortPool& pool)
{
    if (!pool.request().needsInput)
        return;
    std::vector<WireGroup> streams = findWireGroups(pool.leftOver(), WireSet::Design);
    std::erase_if(streams, [&](const WireGroup& group) {
        return group.clocked || !group.has(WireRole::Tdata) || !group.has(WireRole::Tvalid) ||
               !pool.isFreeInput(group[WireRole::Tdata]->wire) ||
               !pool.isFreeInput(group[WireRole::Tvalid]->wire);
    });
    std::sort(streams.begin(), streams.end(), [](const WireGroup& left, const WireGroup& right) {
        return placeAmongPorts(left) < placeAmongPorts(right);
    });
    unsigned pad = 1;
    for (const WireGroup& stream : streams) {
        while (pool.binding().furtherInputs.contains(pad))
            ++pad;
        bindFurtherInput(pool, pad, stream);
    }
}

void bindPlainStream(PortPool& pool, Side side, const VideoPorts& ports)
{
    WireGroup stream = ports.group;
    stream[WireRole::Tdata] = ports.pixels.parts.front();
    stream[WireRole::Tdata]->bits = ports.pixels.bits();
    // A request for the next pixel is answered after any number of cycles, so it never pauses.
    auto& ready = stream[WireRole::Tready];
    if (side == Side::Output && ready &&
        hasAnyWord(portWordsOf(pool.ports()[ready->wire].name), {"next"})) {
        pool.holdHighByDefault(*ready);
        ready.reset();
    }
    pool.video(side).shape = shapeOf(pool, ports.pixels);
    addStream(pool, side, stream, ports.pixels);
}

} // namespace axv
