#include "fpga/design/chain.h"

#include <algorithm>
#include <filesystem>
#include <functional>

#include "fpga/base/join.h"
#include "fpga/cores/catalogue.h"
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

/// Where two DMAs are joined, the cores between them belong to the one that writes.
Chain chainOf(const Design& design, Endpoint dma)
{
    const bool writes = design.specAt(dma).output == Port::Memory;
    Chain chain{design};
    for (std::optional<Endpoint> at = dma; at;
         at = writes ? design.feederOf(*at) : design.fedBy(*at))
        chain.hops.push_back(*at);
    if (writes)
        std::ranges::reverse(chain.hops);

    if (design.specAt(chain.hops.front()).input == Port::Memory && chain.captures()) {
        chain.loopLink = loopLinkInto(design, chain.hops[1]);
        if (writes)
            chain.hops.erase(chain.hops.begin());
        else
            chain.hops.resize(1);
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

Chain chooseChain(const Design& design, std::string_view core, const Wanted& wanted)
{
    const std::string name = canonicalKey(core);
    std::vector<Endpoint> chosen;
    std::vector<std::string_view> names;
    for (const Endpoint at : design.endpoints()) {
        if (design.specAt(at).*wanted.memorySide != Port::Memory ||
            !wanted.fits(chainOf(design, at)))
            continue;
        const Instance& dma = design.instanceAt(at);
        names.emplace_back(dma.name);
        if (name.empty() || dma.name == name ||
            dma.name == fmt::format("{}.{}", dma.type->kind, name))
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
    return chainOf(design, chosen.front());
}

} // namespace

DmaTraits Chain::dmaTraits() const
{
    return design.instanceAt(dma()).core->dma(dma().channel, design.wiringOf(dma().core));
}

const BusFormat& Chain::busAt(Endpoint hop) const
{
    return (design.specAt(hop).output == Port::Stream ? design.outOf(hop) : design.into(hop))->bus;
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
        if (const auto helper = helperOf(hop))
            all.push_back(*helper);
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
    const auto last = std::find_if(hops.rbegin(), hops.rend(),
                                   [this](Endpoint hop) { return design.specAt(hop).draws; });
    return last != hops.rend() ? std::optional(*last) : std::nullopt;
}

Chain findCaptureChain(const Design& design, std::string_view core, bool needsPainter)
{
    if (!needsPainter)
        return chooseChain(design, core, {&ChannelSpec::output, "a write channel"});
    const auto painter = titleOfKindWith([](const ChannelSpec& spec) { return spec.draws; });
    return chooseChain(design, core,
                       {&ChannelSpec::output,
                        fmt::format("a write channel that a {} feeds", painter),
                        [](const Chain& chain) { return chain.painter().has_value(); }});
}

Chain findOutputChain(const Design& design, std::string_view core)
{
    return chooseChain(design, core, {&ChannelSpec::input, "a read channel"});
}

Chain findDisplayChain(const Design& design, std::string_view core)
{
    const auto output =
        titleOfKindWith([](const ChannelSpec& spec) { return spec.output == Port::Clocked; });
    return chooseChain(
        design, core,
        {&ChannelSpec::input,
         fmt::format("a read channel that feeds a {} with a timing controller", output),
         [](const Chain& chain) {
             return chain.endsAtCable() && chain.helperOf(chain.hops.back());
         }});
}

FilterChains findFilterChains(const Design& design, std::string_view core)
{
    const Wanted reader{&ChannelSpec::input, "a read channel that can feed a filter",
                        [](const Chain& chain) { return !chain.endsAtCable(); }};
    const Wanted writer{
        &ChannelSpec::output, "a write channel that a filter can feed (as in core=READER,WRITER)",
        [](const Chain& chain) { return !chain.generates() && !chain.startsAtCable(); }};

    const size_t comma = core.find(',');
    FilterChains chains{chooseChain(design, trimmed(core.substr(0, comma)), reader)};
    std::string_view writerName = comma != std::string_view::npos ? core.substr(comma + 1) : "";
    for (const Endpoint at : design.endpoints()) {
        if (comma == std::string_view::npos && at.core == chains.input.dma().core &&
            design.specAt(at).output == Port::Memory && writer.fits(chainOf(design, at)))
            writerName = design.instanceAt(at).name;
    }
    chains.output = chooseChain(design, trimmed(writerName), writer);
    return chains;
}

BusSettings boardBus(const BusSettings& properties, const BusFormat& bus, std::string_view core)
{
    if (!properties.pixelLayout.empty() || properties.beatOrder == BeatOrder::HighFirst)
        throw Error(ErrorKind::Settings,
                    "The board fixes the bus of {}, so pixel-layout and beat-order cannot be set.",
                    core);
    BusSettings given = properties;
    if (!given.componentOrder.empty())
        given.componentOrder = toString(parseComponentOrder(given.componentOrder, bus.family));
    BusSettings fixed = bus.settings();
    if (const auto key = firstConflict(given, fixed); !key.empty())
        throw Error(ErrorKind::Settings, "The property {} contradicts the board, where {} has {}.",
                    key, core, toString(StreamDescription{fixed}));
    return fixed;
}

} // namespace axv
