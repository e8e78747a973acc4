#include "fpga/design/design.h"

#include <algorithm>

namespace axv {

namespace {

DisplayLimits displayLimitsOf(const Design& design, Endpoint display, const BusFormat& bus)
{
    DisplayLimits limits{.pixelsPerClock = std::max(bus.pixelsPerClock, 1U)};
    for (const auto at : {std::optional(display), design.feederOf(display, Port::Timing),
                          design.feederOf(display, Port::Clock)}) {
        if (at && design.instanceAt(*at).core)
            design.instanceAt(*at).core->limitDisplay(limits);
    }
    return limits;
}

} // namespace

std::vector<Endpoint> Design::endpoints() const
{
    std::vector<Endpoint> all;
    for (size_t core = 0; core < cores.size(); ++core) {
        for (unsigned channel = 0; channel < cores[core].channels.size(); ++channel) {
            if (cores[core].channels[channel].present)
                all.push_back({core, channel});
        }
    }
    return all;
}

std::string Design::describe(Endpoint at) const
{
    const std::string_view channel = specAt(at).name;
    return channel.empty() ? "The core " + instanceAt(at).name
                           : fmt::format("The {} channel of {}", channel, instanceAt(at).name);
}

const Connection* Design::into(Endpoint at, Port kind) const
{
    const auto found = std::ranges::find_if(
        connections, [&](const Connection& each) { return each.to == at && each.kind == kind; });
    return found != connections.end() ? &*found : nullptr;
}

const Connection* Design::outOf(Endpoint at) const
{
    const auto found =
        std::ranges::find_if(connections, [&](const Connection& each) { return each.from == at; });
    return found != connections.end() ? &*found : nullptr;
}

std::optional<Endpoint> Design::feederOf(Endpoint at, Port kind) const
{
    const Connection* connection = into(at, kind);
    return connection != nullptr ? connection->from : std::nullopt;
}

std::optional<Endpoint> Design::fedBy(Endpoint at) const
{
    const Connection* connection = outOf(at);
    return connection != nullptr ? connection->to : std::nullopt;
}

std::vector<Endpoint> Design::allFedBy(Endpoint at) const
{
    std::vector<Endpoint> fed;
    for (const Connection& each : connections) {
        if (each.kind == Port::Stream && each.from == at && each.to)
            fed.push_back(*each.to);
    }
    return fed;
}

void Design::bypass(Endpoint at)
{
    const std::optional<Endpoint> feeder = feederOf(at);
    std::erase_if(connections, [at](const Connection& each) {
        return each.kind == Port::Stream && each.to == at;
    });
    for (Connection& each : connections) {
        if (each.from == at)
            each.from = feeder;
    }
}

void Design::tolerate(Endpoint at, const std::function<void()>& work)
{
    try {
        work();
    } catch (const Error& error) {
        if (!isHandoff || instanceAt(at).table->hasUsersKeys())
            throw;
        std::string& obstacle = cores[at.core].channels[at.channel].obstacle;
        if (obstacle.empty())
            obstacle = error.what();
    }
}

void Design::tolerate(size_t core, const std::function<void()>& work)
{
    for (unsigned channel = 0; channel < cores[core].channels.size(); ++channel) {
        if (!cores[core].channels[channel].present)
            continue;
        tolerate({core, channel}, work);
        if (channelAt({core, channel}).obstacle.empty())
            return;
    }
}

Wiring Design::wiringOf(size_t core) const
{
    Wiring wiring(cores[core].channels.size());
    for (unsigned channel = 0; channel < wiring.size(); ++channel) {
        Endpoint at{core, channel};
        if (isHelperPort(specAt(at).output) && fedBy(at)) {
            at = *fedBy(at);
            wiring[channel].serves = &specAt(at);
        }
        const Connection* input = into(at);
        const Connection* output = carriesVideo(specAt(at).output) ? outOf(at) : nullptr;
        if (input == nullptr && output == nullptr)
            continue;
        wiring[channel].input = (input != nullptr ? input : output)->bus;
        wiring[channel].output = (output != nullptr ? output : input)->bus;
        wiring[channel].isFed = input != nullptr && input->from;
        if (wiring[channel].isFed && specAt(*input->from).isSwitchInput)
            wiring[channel].routedFrom = input->from->channel;
        wiring[channel].clockHz = channelAt(at).clockHz;
        if (specAt(at).takesClock)
            wiring[channel].display = displayLimitsOf(*this, at, wiring[channel].input);
        std::optional<Endpoint> next = fedBy(at);
        while (next && specAt(*next).takesAnyVideo)
            next = fedBy(*next);
        wiring[channel].feedsClocked = next && specAt(*next).input == Port::Clocked;
    }
    return wiring;
}

} // namespace axv
