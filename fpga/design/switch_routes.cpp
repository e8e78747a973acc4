#include "fpga/design/switch_routes.h"

#include <algorithm>
#include <map>

namespace axv {

namespace {

/// As long as any row of plumbing.
constexpr unsigned kStandInCost = 100;

bool isSwitchOutput(const Design& design, Endpoint at)
{
    return design.instanceAt(at).type->channels.front().isSwitchInput &&
           !design.specAt(at).isSwitchInput;
}

bool awaitsRoute(const Design& design, Endpoint at)
{
    return design.specAt(at).isSwitchInput && design.outOf(at) == nullptr;
}

/// Whether it hangs on a switch's output that nothing is routed to.
bool isCutOff(const Design& design, Endpoint at)
{
    while (const auto feeder = design.feederOf(at))
        at = *feeder;
    return isSwitchOutput(design, at) || design.specAt(at).isSwitchInput;
}

std::vector<Endpoint> waysOn(const Design& design, Endpoint at)
{
    if (!awaitsRoute(design, at))
        return design.allFedBy(at);
    std::vector<Endpoint> free;
    for (unsigned channel = 0; channel < design.instanceAt(at).channels.size(); ++channel) {
        const Endpoint output{at.core, channel};
        if (design.channelAt(output).present && isSwitchOutput(design, output) &&
            !design.feederOf(output))
            free.push_back(output);
    }
    return free;
}

/// By Dijkstra's search.
void route(Design& design, Endpoint input)
{
    std::map<Endpoint, Endpoint> cameFrom;
    std::multimap<unsigned, Endpoint> queue{{0, input}};
    while (!queue.empty()) {
        const auto [cost, at] = *queue.begin();
        queue.erase(queue.begin());
        if (design.outOf(at) == nullptr && !design.specAt(at).isSwitchInput) {
            for (Endpoint to = at; to != input; to = cameFrom[to]) {
                if (awaitsRoute(design, cameFrom[to]))
                    design.connections.push_back({Port::Stream, cameFrom[to], to});
            }
            return;
        }
        for (const Endpoint next : waysOn(design, at)) {
            const bool isStandIn = design.instanceAt(next).core->isStandIn();
            if (next != input && cameFrom.try_emplace(next, at).second)
                queue.emplace(cost + (isStandIn ? kStandInCost : 1), next);
        }
    }
}

} // namespace

std::optional<Endpoint> switchOutput(const Design& design, size_t core, unsigned number)
{
    const auto specs = design.cores[core].type->channels;
    const auto inputs = std::ranges::count_if(specs, &ChannelSpec::isSwitchInput);
    const Endpoint at{core, static_cast<unsigned>(inputs) + number};
    return at.channel < specs.size() && design.channelAt(at).present ? std::optional(at)
                                                                     : std::nullopt;
}

void routeSwitches(Design& design)
{
    for (const Endpoint at : design.endpoints()) {
        if (awaitsRoute(design, at) && !isCutOff(design, at))
            route(design, at);
    }
}

} // namespace axv
