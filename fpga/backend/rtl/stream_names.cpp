#include "fpga/backend/rtl/stream_names.h"

#include <algorithm>

#include "fpga/backend/rtl/port_names.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// Avalon-ST's own limit.
constexpr uint64_t kMostReadyLatency = 8;
constexpr uint64_t kMostFixedLatency = 1'000'000;

Words wordsAt(const PortPool& pool, const std::optional<WireSlice>& slice)
{
    return slice ? portWordsOf(pool.ports()[slice->wire].name) : Words{};
}

} // namespace

bool hasAvalonNames(const PortPool& pool, const WireGroup& stream)
{
    return hasAnyWord(wordsAt(pool, stream[WireRole::Tuser]), {"sop", "startofpacket", "packet"}) &&
           hasAnyWord(wordsAt(pool, stream[WireRole::Tlast]), {"eop", "endofpacket", "packet"});
}

Protocol protocolByNames(const PortPool& pool, const WireGroup& stream)
{
    if (pool.request().protocol != Protocol::Auto || !hasAvalonNames(pool, stream))
        return Protocol::Auto;
    // Avalon-ST Video needs a ready. The University Program's cores, whose ports are stream_in and
    // stream_out, have one but know no control packets.
    const Words words = wordsAt(pool, stream[WireRole::Tuser]);
    const bool isBare = !stream.has(WireRole::Tready) ||
                        (words.front() == "stream" && words.back() == "startofpacket");
    return isBare ? Protocol::Packet : Protocol::AvalonSt;
}

uint32_t readyLatencyOf(const PortPool& pool, Side side, const WireGroup& stream)
{
    for (const PortChoice& item : pool.request().signals) {
        if (item.extra != ExtraRole::ReadyLatency || item.side.value_or(side) != side)
            continue;
        const uint64_t latency = parseUnsigned(item.choice.name).value_or(UINT64_MAX);
        if (latency > kMostReadyLatency)
            throw Error(ErrorKind::Settings, "ready-latency is {}, but it must be 0 to {} cycles.",
                        quote(item.choice.name), kMostReadyLatency);
        return stream.has(WireRole::Tready) ? static_cast<uint32_t>(latency) : 0;
    }
    const bool isAvalonVideo =
        protocolByNames(pool, stream) == Protocol::AvalonSt ||
        (pool.request().protocol == Protocol::AvalonSt && hasAvalonNames(pool, stream));
    return isAvalonVideo && stream.has(WireRole::Tready) ? 1 : 0;
}

std::optional<uint32_t> fixedLatencyOf(const BindingRequest& request)
{
    const auto item = std::ranges::find(request.signals, ExtraRole::Latency, &PortChoice::extra);
    if (item == request.signals.end())
        return std::nullopt;
    const uint64_t latency = parseUnsigned(item->choice.name).value_or(UINT64_MAX);
    if (latency > kMostFixedLatency)
        throw Error(ErrorKind::Settings, "latency is {}, but it must be 0 to {} cycles.",
                    quote(item->choice.name), kMostFixedLatency);
    return static_cast<uint32_t>(latency);
}

std::optional<WireSlice> findStartPulse(const PortPool& pool)
{
    const std::vector<Wire>& ports = pool.ports();
    const BindingRequest& request = pool.request();
    for (const PortChoice& item : request.signals) {
        if (item.extra != ExtraRole::Start)
            continue;
        const auto slice = resolve(item.choice, ports);
        if (slice && ports[slice->wire].direction != Wire::Direction::Input)
            throw Error(ErrorKind::Settings, "{} is an output, so it cannot be pulsed as a start.",
                        quote(item.choice.name));
        return slice;
    }
    for (size_t port = 0; port < ports.size(); ++port) {
        const std::string& name = ports[port].name;
        const bool isSet = pool.isSetByUser(port) ||
                           std::ranges::any_of(request.signals, [&name](const PortChoice& each) {
                               return each.choice.name == name;
                           });
        if (pool.isFreeInput(port) && !isSet && ports[port].width == 1 &&
            namesStart(portWordsOf(name)))
            return WireSlice{port};
    }
    return std::nullopt;
}

} // namespace axv
