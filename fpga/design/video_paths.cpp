#include "fpga/design/video_paths.h"

#include <algorithm>

#include "fpga/base/arithmetic.h"
#include "fpga/base/text.h"
#include "fpga/design/clock_sources.h"
#include "fpga/design/video_selection.h"

namespace axv {

namespace {

constexpr size_t kMostVideoLinks = 2048;

unsigned wholeBytes(const VideoPort& port)
{
    return roundUp(port.bits, 8);
}

class PathTranslator {
public:
    explicit PathTranslator(TranslatedCores& cores) : cores_(cores), links_(linksWithVideo(cores))
    {
    }

    void translate()
    {
        if (links_.size() > kMostVideoLinks)
            throw Error(ErrorKind::Settings, "{} is past the limit of {} video connections.",
                        quote(cores_.netlist().handoff().path), kMostVideoLinks);
        addBareWires();
        // Of several inputs of one core, the first to carry frames is its video.
        std::stable_partition(links_.begin(), links_.end(), [](const VideoLink& link) {
            return link.from.module != nullptr &&
                   (link.to.hasTuser || link.to.kind == Port::Clocked);
        });
        for (const VideoLink& link : links_)
            join(link);
        for (TranslatedCore* core : cores_.used())
            dropLooseChannels(*core);
    }

private:
    bool isUsersOwn(const VivadoModule* module) const
    {
        return module != nullptr && cores_.known(*module) == nullptr;
    }

    bool isFed(const VivadoModule* module) const
    {
        return std::ranges::any_of(links_, [module](const VideoLink& link) {
            return link.to.module == module &&
                   (link.from.module != nullptr || link.to.kind == Port::Stream);
        });
    }

    bool feeds(const VivadoModule* module) const
    {
        return std::ranges::any_of(links_, [module](const VideoLink& link) {
            return link.from.module == module &&
                   (link.to.module != nullptr || link.from.kind == Port::Stream);
        });
    }

    /// Bare wires say little of what they carry, so only the core next to a stream is taken.
    void addBareWires()
    {
        for (size_t i = 0, count = links_.size(); i < count; ++i) {
            const VivadoModule* head = links_[i].from.module;
            if (links_[i].from.kind != Port::Stream || !isUsersOwn(head) || isFed(head))
                continue;
            const auto link = bareWiresInto(cores_.netlist(), *head);
            if (link && (link->from.interface.empty() ? isUsersOwn(link->from.module)
                                                      : link->from.kind == Port::Clocked))
                links_.push_back(*link);
        }
    }

    TranslatedCore* coreOf(const VivadoModule& module)
    {
        if (TranslatedCore* core = cores_.known(module))
            return core;
        const auto [place, isNew] = unknown_.try_emplace(&module);
        if (isNew)
            place->second = cores_.unknown(module, isFed(&module), feeds(&module));
        return place->second;
    }

    std::optional<TranslatedChannel> channelAt(const VideoPort& port, Port ChannelSpec::*side)
    {
        TranslatedCore* core = port.module != nullptr ? coreOf(*port.module) : nullptr;
        if (core == nullptr)
            return std::nullopt;
        for (const TranslatedChannel& channel : channelsOf(*core)) {
            const ChannelSpec& spec = channel.spec();
            if (spec.vivadoInterface.empty()
                    ? carriesVideo(spec.*side)
                    : equalsIgnoringCase(spec.vivadoInterface, port.interface))
                return channel;
        }
        return std::nullopt;
    }

    void describe(const TranslatedChannel& channel, const VideoPort& port, bool statesBus)
    {
        channel.core->isUsed = true;
        joined_.insert(channel);
        if (!statesBus)
            return;
        Parameters& table = channel.table();
        if (!table.has("tdata-width") && port.bits != 0)
            table.set("tdata-width", wholeBytes(port));
        if (!table.has("clock-hz") && isTrueFrequency(cores_.netlist(), *port.module, port.clockHz))
            table.set("clock-hz", port.clockHz);
    }

    bool mayFeed(const TranslatedChannel& from, const TranslatedChannel& to) const
    {
        if (cores_.feederOf(to) || !(from.spec().output == to.spec().input ||
                                     from.spec().takesAnyVideo || to.spec().takesAnyVideo))
            return false;
        for (std::optional<TranslatedChannel> at = from; at; at = cores_.feederOf(*at)) {
            if (at == to)
                return false;
        }
        return true;
    }

    void connect(const TranslatedChannel& from, const TranslatedChannel& to)
    {
        from.feed(to);
        cores_.links.push_back({from, to});
    }

    /// Wires that drop, add or move bits do what a converter with their remap does.
    TranslatedChannel converterFor(const VideoLink& link)
    {
        VivadoModule wires{.instance = "wires_to_" + link.to.module->instance,
                           .type = "axis_subset_converter",
                           .version = "1.1"};
        wires.parameters.add("TDATA_REMAP", link.remap);
        TranslatedCore* core = cores_.madeUp(std::move(wires));
        core->isUsed = true;
        core->table.set("tdata-width", wholeBytes(link.to));
        joined_.insert({core, 0});
        return {core, 0};
    }

    void join(const VideoLink& link)
    {
        auto from = channelAt(link.from, &ChannelSpec::output);
        const auto to = channelAt(link.to, &ChannelSpec::input);
        // A channel's stream keys are those of its output, if it changes the bus. One of the
        // user's cores takes whatever it is given, and a bridge knows its own clocked side.
        if (from)
            describe(*from, link.from,
                     link.from.kind == Port::Stream ||
                         (from->core->isUnknown && to && to->core->isUnknown));
        if (to)
            describe(*to, link.to,
                     link.to.kind == Port::Stream && !to->core->isUnknown &&
                         !(to->spec().changesBus && feeds(link.to.module)));
        if (!from || !to || !mayFeed(*from, *to))
            return;
        if (link.from.kind == Port::Stream && link.to.kind == Port::Stream &&
            !to->core->isUnknown &&
            (wholeBytes(link.from) != wholeBytes(link.to) || !link.remap.empty())) {
            const TranslatedChannel wires = converterFor(link);
            connect(*from, wires);
            from = wires;
        }
        connect(*from, *to);
    }

    void dropLooseChannels(TranslatedCore& core)
    {
        for (const TranslatedChannel& channel : channelsOf(core)) {
            const ChannelSpec& spec = channel.spec();
            if (joined_.contains(channel) || spec.name.empty())
                continue;
            core.table.remove(spec.name);
            if (spec.input == Port::Memory || spec.output == Port::Memory)
                cores_.findings.push_back(
                    {"unconnected-channel", DesignFinding::Severity::Warning, core.module->instance,
                     fmt::format("Its {} channel was built, and its stream is joined to nothing.",
                                 spec.name)});
        }
    }

    TranslatedCores& cores_;
    std::vector<VideoLink> links_;
    std::map<const VivadoModule*, TranslatedCore*> unknown_;
    std::set<TranslatedChannel> joined_;
};

} // namespace

void translateVideoPaths(TranslatedCores& cores)
{
    PathTranslator(cores).translate();
}

} // namespace axv
