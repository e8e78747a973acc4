#include "fpga/backend/emulation/design_models.h"

#include <algorithm>

namespace axv {

DesignModels::DesignModels(const Design& design, std::span<const Endpoint> channels,
                           const Bench& bench, const Splice& splice)
    : models_(design.cores.size())
{
    // Of models that are due together the oldest goes first, which had best be the receiver.
    std::for_each(channels.rbegin(), channels.rend(),
                  [&](Endpoint at) { make(design, at, bench); });

    const auto isMade = [&channels](std::optional<Endpoint> end) {
        return end && std::ranges::count(channels, *end) > 0;
    };
    for (const Connection& each : design.connections) {
        if (each.kind == Port::Clock && isMade(each.from) && each.to) {
            if (const auto timing = design.feederOf(*each.to, Port::Timing); isMade(timing))
                of(*timing).timing()->followClock(
                    [&clock = of(*each.from)] { return clock.clockHz(); });
        }
        if (each.kind != Port::Stream || !isMade(each.from) || !isMade(each.to))
            continue;
        StreamSink& input = *of(*each.to).input(each.to->channel);
        of(*each.from).connect(each.from->channel, splice ? splice(each, input) : input);
    }
}

void DesignModels::make(const Design& design, Endpoint channel, const Bench& bench)
{
    if (models_[channel.core])
        return;
    const auto helper = design.feederOf(channel, Port::Timing);
    if (helper)
        make(design, *helper, bench);
    models_[channel.core] = design.instanceAt(channel).core->makeModel(
        {bench.scheduler, bench.memory, design.wiringOf(channel.core), bench.reporter,
         helper ? of(*helper).timing() : nullptr});
}

} // namespace axv
