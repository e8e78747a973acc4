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
    const Instance& instance = design.instanceAt(channel);
    const Wiring wiring = design.wiringOf(channel.core);
    const ModelContext context{bench.scheduler, bench.memory, wiring, bench.reporter,
                               helper ? of(*helper).timing() : nullptr};
    if (bench.simulate && rtlOf(instance)) {
        auto model = bench.simulate(instance, context);
        simulated_.push_back(model.get());
        models_[channel.core] = std::move(model);
    } else {
        models_[channel.core] = instance.core->makeModel(context);
    }
}

void DesignModels::pushOut()
{
    std::for_each(simulated_.rbegin(), simulated_.rend(), std::mem_fn(&SimulatedCore::pushOut));
}

} // namespace axv
