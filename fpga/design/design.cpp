#include "fpga/design/design.h"

#include <algorithm>

namespace axv {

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

Wiring Design::wiringOf(size_t core) const
{
    Wiring wiring(cores[core].channels.size());
    for (unsigned channel = 0; channel < wiring.size(); ++channel) {
        Endpoint at{core, channel};
        if (specAt(at).output == Port::Timing && fedBy(at)) {
            at = *fedBy(at);
            wiring[channel].serves = &specAt(at);
        }
        const Connection* input = into(at);
        const Connection* output = specAt(at).output == Port::Stream ? outOf(at) : nullptr;
        if (input == nullptr && output == nullptr)
            continue;
        wiring[channel].input = (input != nullptr ? input : output)->bus;
        wiring[channel].output = (output != nullptr ? output : input)->bus;
        wiring[channel].isFed = input != nullptr && input->from;
        wiring[channel].clockHz = channelAt(at).clockHz;
    }
    return wiring;
}

} // namespace axv
