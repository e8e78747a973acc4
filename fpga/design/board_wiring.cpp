#include "fpga/design/board_wiring.h"

#include <algorithm>

#include "fpga/base/join.h"
#include "fpga/design/switch_routes.h"

namespace axv {

namespace {

bool takes(const ChannelSpec& spec, Port output)
{
    if (isHelperPort(output))
        return output == Port::Timing ? spec.takesTiming : spec.takesClock;
    // The user's own cores may have video of either kind.
    return spec.input == output || (spec.takesAnyVideo && carriesVideo(output));
}

void addConnection(Design& design, Endpoint from, Endpoint to, std::string_view key)
{
    const Port output = design.specAt(from).output;
    const Port kind = isHelperPort(output) ? output : Port::Stream;
    if (const auto other = design.feederOf(to, kind))
        design.channelAt(from).table->refuse(key, fmt::format("{} feeds {} already.",
                                                              design.instanceAt(*other).name,
                                                              design.instanceAt(to).name));
    design.connections.push_back({kind, from, to});
}

Endpoint findTarget(const Design& design, Endpoint source, std::string_view name)
{
    const ChannelSpec& own = design.specAt(source);
    const std::string wanted = canonicalKey(trimmed(name));
    std::vector<std::string_view> choices;
    for (const Endpoint at : design.endpoints()) {
        const ChannelSpec& spec = design.specAt(at);
        if (at == source ||
            !(takes(spec, own.output) || (own.takesAnyVideo && carriesVideo(spec.input))))
            continue;
        choices.emplace_back(design.instanceAt(at).name);
        if (choices.back() == wanted || design.channelAt(at).name == wanted)
            return at;
    }
    design.channelAt(source).table->refuse(
        "feeds", fmt::format("The board has no {} that this core can feed. {}", quote(wanted),
                             choices.empty() ? "It has none at all."
                                             : fmt::format("It has {}.", join(choices, ", "))));
}

void refuseCircles(const Design& design)
{
    std::vector<Endpoint> unreached;
    std::vector<Endpoint> reached;
    for (const Endpoint at : design.endpoints())
        (design.feederOf(at) ? unreached : reached).push_back(at);
    for (size_t i = 0; i < reached.size(); ++i) {
        for (const Endpoint next : design.allFedBy(reached[i])) {
            if (std::erase(unreached, next) > 0)
                reached.push_back(next);
        }
    }
    if (!unreached.empty())
        design.channelAt(unreached.front())
            .table->refuse("feeds", "It leads in a circle, back to this core.");
}

} // namespace

void connectCores(Design& design, std::span<const StatedWiring> channels)
{
    for (const StatedWiring& each : channels) {
        if (each.output) {
            const auto output = switchOutput(design, each.at.core, *each.output);
            if (!output)
                design.channelAt(each.at).table->refuse("output", "The switch has no such output.");
            addConnection(design, each.at, *output, "output");
        } else if (!each.feeds.empty()) {
            for (const std::string_view name : split(each.feeds, ','))
                addConnection(design, each.at, findTarget(design, each.at, name), "feeds");
        }
    }
    refuseCircles(design);
    routeSwitches(design);

    for (const Endpoint at : design.endpoints()) {
        if (carriesVideo(design.specAt(at).output) && design.outOf(at) == nullptr)
            design.connections.push_back({Port::Stream, at, std::nullopt});
        if (carriesVideo(design.specAt(at).input) && design.into(at) == nullptr)
            design.connections.push_back({Port::Stream, std::nullopt, at});
    }
}

} // namespace axv
