#include "fpga/design/chain.h"

#include <algorithm>
#include <filesystem>
#include <functional>

#include "fpga/base/join.h"
#include "fpga/cores/catalogue.h"
#include "fpga/design/buses.h"
#include "fpga/stream/description.h"

namespace axv {

namespace {

/// The same for every element that uses this board file, by whichever path.
std::string loopLinkInto(const Design& design, Endpoint first)
{
    std::error_code ignored;
    return fmt::format("{} of {}", design.instanceAt(first).name,
                       std::filesystem::weakly_canonical(design.path, ignored).string());
}

/// The whole path whose last channel is `last`, without the branches that leave it.
Chain pathTo(const Design& design, Endpoint last)
{
    Chain path{design};
    for (std::optional<Endpoint> at = last; at; at = design.feederOf(*at))
        path.hops.push_back(*at);
    std::ranges::reverse(path.hops);
    std::erase_if(path.design.connections, [&path](const Connection& each) {
        return each.from && each.to && std::ranges::count(path.hops, *each.from) > 0 &&
               std::ranges::count(path.hops, *each.to) == 0;
    });
    return path;
}

/// Where two DMAs are joined, the cores between them belong to the one that writes.
Chain chainOn(Chain path, Endpoint dma)
{
    if (path.design.specAt(path.hops.front()).input == Port::Memory && path.captures()) {
        path.loopLink = loopLinkInto(path.design, path.hops[1]);
        if (dma == path.hops.back())
            path.hops.erase(path.hops.begin());
        else
            path.hops.resize(1);
    }
    return path;
}

/// Whether its streams have a packet for each frame. The video cores all mark lines.
bool hasFramePackets(const Chain& chain)
{
    const Design& design = chain.design;
    if (chain.bridge() || !chain.dmaTraits().hasFramePackets)
        return false;
    if (!chain.captures())
        return true;
    const Endpoint head = chain.hops.front();
    if (const auto reader = design.feederOf(head))
        return Chain{design, {*reader}}.dmaTraits().hasFramePackets;
    return design.specAt(head).input == Port::Stream && !chain.generates();
}

Chain runnable(Chain chain)
{
    if (const std::string obstacle = chain.obstacle(); !obstacle.empty())
        throw Error(ErrorKind::Settings, "The path of {} cannot run. {}", chain.dmaName(),
                    obstacle);
    if (hasFramePackets(chain)) {
        for (Connection& connection : chain.design.connections)
            connection.bus.protocol = Protocol::Packet;
    }
    return chain;
}

/// What the catalogue calls the first kind of core that has such a channel.
std::string_view titleOfKindWith(bool (*isSought)(const ChannelSpec&))
{
    for (const auto& [folder, type] : catalogue()) {
        if (std::ranges::any_of(type.channels, isSought))
            return type.title;
    }
    return "core";
}

/// What the design's DMAs are, if they are all of one kind.
std::string_view titleOfDmas(const Design& design)
{
    std::string_view title;
    for (const Endpoint at : design.endpoints()) {
        if (design.specAt(at).input != Port::Memory && design.specAt(at).output != Port::Memory)
            continue;
        const std::string_view own = design.instanceAt(at).type->title;
        title = title.empty() || title == own ? own : "DMA";
    }
    return title.empty() ? "DMA" : title;
}

struct Wanted {
    Port ChannelSpec::*memorySide;
    std::string description;
    std::function<bool(const Chain&)> fits = [](const Chain& /*chain*/) { return true; };
};

std::optional<Chain> fittingChain(const Design& design, Endpoint dma, const Wanted& wanted)
{
    if (design.specAt(dma).*wanted.memorySide != Port::Memory)
        return std::nullopt;
    for (Chain& chain : chainsOf(design, dma)) {
        if (wanted.fits(chain))
            return std::move(chain);
    }
    return std::nullopt;
}

std::vector<Endpoint> fittingDmas(const Design& design, const Wanted& wanted)
{
    std::vector<Endpoint> dmas = design.endpoints();
    std::erase_if(dmas, [&](Endpoint at) { return !fittingChain(design, at, wanted); });
    return dmas;
}

Endpoint chooseDma(const Design& design, std::string_view core, const Wanted& wanted)
{
    const std::string name = canonicalKey(core);
    std::vector<Endpoint> chosen;
    std::vector<std::string_view> names;
    for (const Endpoint at : fittingDmas(design, wanted)) {
        const Instance& dma = design.instanceAt(at);
        const std::string own = canonicalKey(dma.name);
        names.emplace_back(dma.name);
        if (name.empty() || own == name || own == fmt::format("{}.{}", dma.type->kind, name))
            chosen.push_back(at);
    }
    const std::string board = quote(design.path);
    const std::string_view title = titleOfDmas(design);
    if (names.empty())
        throw Error(ErrorKind::Settings, "The board {} has no {} with {}.", board, title,
                    wanted.description);
    if (chosen.empty())
        throw Error(ErrorKind::Settings, "The board {} has no {} called {} with {}. It has {}.",
                    board, title, quote(core), wanted.description, join(names, ", "));
    if (chosen.size() > 1)
        throw Error(ErrorKind::Settings,
                    "The board {} has several {}s with {}. Set core to one of {}.", board, title,
                    wanted.description, join(names, ", "));
    return chosen.front();
}

Chain chooseChain(const Design& design, std::string_view core, const Wanted& wanted,
                  const BusSettings& bus)
{
    const Endpoint dma = chooseDma(design, core, wanted);
    return runnable(fittingChain(withBusAt(design, dma, bus), dma, wanted).value());
}

/// Narrows `wanted` to the chains that are also `likely`, if there are any.
Wanted preferring(const Design& design, const Wanted& wanted,
                  const std::function<bool(const Chain&)>& likely)
{
    Wanted narrow = wanted;
    narrow.fits = [=](const Chain& chain) { return wanted.fits(chain) && likely(chain); };
    return fittingDmas(design, narrow).empty() ? wanted : narrow;
}

} // namespace

std::vector<Chain> chainsOf(const Design& design, Endpoint dma)
{
    std::vector<Chain> chains;
    std::vector<Endpoint> ahead{dma};
    for (size_t i = 0; i < ahead.size(); ++i) {
        const std::vector<Endpoint> next = design.allFedBy(ahead[i]);
        if (next.empty())
            chains.push_back(chainOn(pathTo(design, ahead[i]), dma));
        ahead.insert(ahead.end(), next.begin(), next.end());
    }
    return chains;
}

std::optional<Endpoint> Chain::bridge() const
{
    std::optional<Endpoint> nearest;
    for (const Endpoint hop : hops) {
        const ChannelSpec& spec = design.specAt(hop);
        if (captures() ? spec.input == Port::Clocked && spec.output == Port::Stream
                       : spec.input == Port::Stream && spec.output == Port::Clocked && !nearest)
            nearest = hop;
    }
    return nearest;
}

Chain Chain::without(Endpoint hop) const
{
    Chain shorter = *this;
    // What follows the first hop still counts as fed.
    if (hop != hops.front())
        shorter.design.bypass(hop);
    std::erase(shorter.hops, hop);
    return shorter;
}

std::string Chain::obstacle() const
{
    for (const Endpoint at : withHelpers()) {
        if (!design.channelAt(at).obstacle.empty())
            return design.channelAt(at).obstacle;
    }
    return {};
}

DisplayLimits Chain::displayLimits() const
{
    const Endpoint display = bridge().value();
    return design.wiringOf(display.core)[display.channel].display;
}

DmaTraits Chain::dmaTraits() const
{
    return design.instanceAt(dma()).core->dma(dma().channel, design.wiringOf(dma().core));
}

const BusFormat& Chain::busAt(Endpoint hop) const
{
    return (carriesVideo(design.specAt(hop).output) ? design.outOf(hop) : design.into(hop))->bus;
}

void Chain::setBus(const BusFormat& bus)
{
    for (Connection& connection : design.connections)
        connection.bus = bus;
}

std::vector<Endpoint> Chain::withHelpers() const
{
    std::vector<Endpoint> all;
    for (const Endpoint hop : hops) {
        for (const Port kind : {Port::Clock, Port::Timing}) {
            if (const auto helper = design.feederOf(hop, kind))
                all.push_back(*helper);
        }
        all.push_back(hop);
    }
    return all;
}

bool Chain::generates() const
{
    return design.specAt(hops.front()).draws && !design.feederOf(hops.front());
}

std::optional<Endpoint> Chain::painter() const
{
    const auto last = std::find_if(hops.rbegin(), hops.rend(), [this](Endpoint hop) {
        return design.specAt(hop).draws && design.specAt(hop).hasRegisters;
    });
    return last != hops.rend() ? std::optional(*last) : std::nullopt;
}

Chain findCaptureChain(const Design& design, std::string_view core, bool needsPainter,
                       const BusSettings& bus)
{
    if (!needsPainter)
        return chooseChain(design, core, {&ChannelSpec::output, "a write channel"}, bus);
    const auto painter = titleOfKindWith([](const ChannelSpec& spec) { return spec.draws; });
    return chooseChain(design, core,
                       {&ChannelSpec::output,
                        fmt::format("a write channel that a {} feeds", painter),
                        [](const Chain& chain) { return chain.painter().has_value(); }},
                       bus);
}

Chain findOutputChain(const Design& design, std::string_view core, const BusSettings& bus)
{
    return chooseChain(design, core, {&ChannelSpec::input, "a read channel"}, bus);
}

Chain findDisplayChain(const Design& design, std::string_view core)
{
    const auto output = titleOfKindWith(
        [](const ChannelSpec& spec) { return spec.output == Port::Clocked && spec.takesTiming; });
    return chooseChain(
        design, core,
        {&ChannelSpec::input,
         fmt::format("a read channel that feeds a {} with a timing controller", output),
         [](const Chain& chain) { return chain.endsAtCable() && chain.helperOf(*chain.bridge()); }},
        {});
}

FilterChains findFilterChains(const Design& design, std::string_view core, const BusSettings& bus)
{
    const Wanted reader{&ChannelSpec::input, "a read channel that can feed a filter",
                        [](const Chain& chain) { return !chain.endsAtCable(); }};
    const Wanted writer{
        &ChannelSpec::output, "a write channel that a filter can feed (as in core=READER,WRITER)",
        [](const Chain& chain) { return !chain.generates() && !chain.startsAtCable(); }};

    const size_t comma = core.find(',');
    const std::string_view readerName = trimmed(core.substr(0, comma));
    const auto isJoined = [](const Chain& chain) { return !chain.loopLink.empty(); };
    const Chain input =
        chooseChain(design, readerName,
                    readerName.empty() ? preferring(design, reader, isJoined) : reader, bus);

    const Design settled = withBusAt(design, input.dma(), bus);
    if (comma != std::string_view::npos)
        return {input, chooseChain(settled, trimmed(core.substr(comma + 1)), writer, {})};
    const auto belongsToInput = [&input](const Chain& chain) {
        return input.loopLink.empty() ? chain.dma().core == input.dma().core
                                      : chain.loopLink == input.loopLink;
    };
    return {input, chooseChain(settled, "", preferring(settled, writer, belongsToInput), {})};
}

BusSettings boardBus(const BusSettings& properties, const BusFormat& bus, std::string_view core)
{
    if (properties.beatOrder == BeatOrder::HighFirst)
        throw Error(ErrorKind::Settings,
                    "The board fixes the bus of {}, so beat-order cannot be set.", core);
    if (!properties.pixelLayout.empty() &&
        toString(parsePixelLayout(properties.pixelLayout)) != pixelLayoutOf(bus))
        throw Error(ErrorKind::Settings,
                    "The property pixel-layout contradicts the board, where {} has {}.", core,
                    pixelLayoutOf(bus));
    BusSettings given = properties;
    if (!given.componentOrder.empty())
        given.componentOrder = toString(parseComponentOrder(given.componentOrder, bus.family));
    BusSettings fixed = bus.settings();
    if (const auto key = firstConflict(given, bus.slotSettings()); !key.empty())
        throw Error(ErrorKind::Settings, "The property {} contradicts the board, where {} has {}.",
                    key, core, toString(StreamDescription{fixed}));
    return fixed;
}

} // namespace axv
