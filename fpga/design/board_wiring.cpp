#include "fpga/design/board_wiring.h"

#include <algorithm>

#include "fpga/base/join.h"

namespace axv {

namespace {

constexpr unsigned kUsualComponentWidth = 8;

/// The video that a format code stands for. A custom one is taken for the usual video of its size.
Layout videoOf(const BusSettings& stream)
{
    constexpr std::array kBySize{ColorFamily::Mono, ColorFamily::Yuv422, ColorFamily::Rgb,
                                 ColorFamily::Rgb};
    return planarLayout(
        familyOf(stream.format).value_or(kBySize[componentCount(stream.format) - 1]),
        kUsualComponentWidth);
}

Endpoint findTarget(const Design& design, const StatedWiring& source)
{
    const Port kind = design.specAt(source.at).output;
    const std::string wanted = canonicalKey(source.feeds);
    std::vector<std::string_view> choices;
    for (const Endpoint at : design.endpoints()) {
        const ChannelSpec& spec = design.specAt(at);
        if (at == source.at || !(kind == Port::Timing ? spec.takesTiming : spec.input == kind))
            continue;
        choices.emplace_back(design.instanceAt(at).name);
        if (choices.back() != wanted && design.channelAt(at).name != wanted)
            continue;
        if (const auto other = design.feederOf(at, kind))
            source.table->refuse("feeds",
                                 fmt::format("{} feeds {} already.", design.instanceAt(*other).name,
                                             choices.back()));
        return at;
    }
    source.table->refuse(
        "feeds", fmt::format("The board has no {} that this core can feed. {}", quote(wanted),
                             choices.empty() ? "It has none at all."
                                             : fmt::format("It has {}.", join(choices, ", "))));
}

/// `tables` lie along one bus, the last first.
BusSettings statedBus(const Design& design, std::span<const StatedWiring* const> tables)
{
    BusSettings stream;
    for (const StatedWiring* each : tables) {
        if (const auto key = firstConflict(stream, each->stream); !key.empty())
            each->table->refuse(key, fmt::format("It differs from that of {}, on the same stream.",
                                                 design.instanceAt(*design.fedBy(each->at)).name));
        stream = stream.orElse(each->stream);
    }
    return stream;
}

BusFormat resolveBus(const BusSettings& stream, std::span<const StatedWiring* const> tables)
{
    const auto tableWith = [&tables](std::string_view key) {
        const auto found = std::ranges::find_if(
            tables, [key](const StatedWiring* each) { return each->table->has(key); });
        return (found != tables.end() ? *found : tables.front())->table;
    };
    if (stream.format == StreamFormat::Auto)
        tables.front()->table->refuse("stream-format",
                                      "It is missing, here and in every core on this stream.");
    // One key at a time, to tell which is at fault.
    BusSettings anyWidth = stream;
    anyWidth.tdataWidth = 0;
    BusFormat bus;
    for (const auto& [key, settings] :
         {std::pair("component-order", anyWidth), std::pair("tdata-width", stream)})
        tableWith(key)->blaming(
            key, [&, &given = settings] { bus = BusFormat::resolve(given, videoOf(given)); });
    return bus;
}

/// Gives a bus to each connection along `path`, which goes the way of the video.
void resolvePath(Design& design, std::span<const StatedWiring* const> path)
{
    const auto changesBus = [&design](const StatedWiring* each) {
        return design.specAt(each->at).changesBus;
    };
    if (changesBus(path.front()))
        path.front()->table->refuse(
            "stream-format", "This core changes the bus, and no core of the board feeds it to say "
                             "from what. Leave it out, and give the bus that comes out of it.");
    BusFormat bus;
    for (auto first = path.begin(), end = first; first != path.end(); first = end) {
        end = std::find_if(first + 1, path.end(), changesBus);
        const std::vector<const StatedWiring*> tables(std::make_reverse_iterator(end),
                                                      std::make_reverse_iterator(first));
        BusSettings stream = statedBus(design, tables);
        if (changesBus(*first))
            (*first)->table->blaming("stream-format", [&] {
                stream = design.instanceAt((*first)->at).core->convert(bus, stream);
            });
        bus = resolveBus(stream, tables);
        for (Connection& connection : design.connections) {
            const Endpoint owner = connection.from ? *connection.from : *connection.to;
            if (std::ranges::count(tables, owner, &StatedWiring::at) > 0)
                connection.bus = bus;
        }
    }
}

} // namespace

void connectCores(Design& design, std::span<const StatedWiring> channels)
{
    for (const StatedWiring& each : channels) {
        const Port kind = design.specAt(each.at).output;
        if (!each.feeds.empty())
            design.connections.push_back({kind, each.at, findTarget(design, each)});
        else if (kind == Port::Stream)
            design.connections.push_back({kind, each.at, std::nullopt});
    }

    std::vector<bool> reached(channels.size());
    for (const StatedWiring& head : channels) {
        const ChannelSpec& spec = design.specAt(head.at);
        if (spec.output == Port::Timing || design.feederOf(head.at))
            continue;
        if (spec.input == Port::Stream)
            design.connections.push_back({Port::Stream, std::nullopt, head.at});
        std::vector<const StatedWiring*> path;
        for (std::optional<Endpoint> at = head.at; at; at = design.fedBy(*at)) {
            const auto found = std::ranges::find(channels, *at, &StatedWiring::at);
            reached[found - channels.begin()] = true;
            path.push_back(&*found);
        }
        resolvePath(design, path);
    }
    for (size_t i = 0; i < channels.size(); ++i) {
        if (!reached[i] && design.specAt(channels[i].at).output != Port::Timing)
            channels[i].table->refuse("feeds", "It leads in a circle, back to this core.");
    }
}

} // namespace axv
