#include "fpga/backend/emulation/emulated_fabric.h"

#include <algorithm>
#include <utility>

#include "fpga/design/dma_reach.h"
#include "fpga/design/gpio_lines.h"

namespace axv {

EmulatedFabric::EmulatedFabric(const Chain& chain, Waiter* waiter, MakeSimulatedCore simulate)
    : EmulatedFabric(chain.dmaTraits().addressBits, waiter)
{
    simulate_ = std::move(simulate);
    if (const auto reach = reachOf(chain.design, chain.dma())) {
        const AddressRange largest = std::ranges::max(
            *reach, {}, [](const AddressRange& range) { return range.last - range.first; });
        memory_.confine(largest.first, largest.last, chain.design.describe(chain.dma()));
    }
}

void EmulatedFabric::build(const Design& design, std::span<const Endpoint> channels,
                           Reporter& reporter, const DesignModels::Splice& splice)
{
    const std::vector<Endpoint> all = lines_.powerOn(design, channels);
    built_.clear();
    for (const Endpoint at : all)
        built_.insert(at.core);
    models_.emplace(design, all, DesignModels::Bench{scheduler_, memory_, reporter, simulate_},
                    lines_.gating(splice));
    lines_.wire(*models_);
    ownsReset_.clear();
    for (const Endpoint at : channels) {
        if (design.specAt(at).reset == ResetPin::Own)
            ownsReset_[at] = ownResetOf(design, at);
    }
}

ClaimedCore EmulatedFabric::claim(Endpoint channel)
{
    CoreModel& core = model(channel);
    const CoreAccess access = core.access(channel.channel).value();
    ClaimedCore claimed{{lines_.guard(channel, access.registers), access.interrupt, access.clock}};
    const auto pin = ownsReset_.find(channel);
    if (pin == ownsReset_.end())
        return claimed;
    if (pin->second.empty())
        claimed.reset = [&core](bool held) { core.holdInReset(held); };
    else
        claimed.reset = [&reset = line(pin->second, LineDirection::Output)](bool held) {
            reset.holdInReset(held);
        };
    return claimed;
}

uint64_t EmulatedFabric::openRegisters(const Design& design, Endpoint channel)
{
    constexpr uint64_t kUsualWindow = 0x10000;
    opened_ = &design;
    return design.instanceAt(channel).window ? UINT64_MAX : kUsualWindow;
}

RegisterBus& EmulatedFabric::registersOf(Endpoint channel)
{
    if (built_.contains(channel.core))
        return lines_.guard(channel, model(channel).access(channel.channel).value().registers);
    const Bystander& beside =
        bystanders_.try_emplace(channel.core, *opened_, channel, memory_).first->second;
    return beside.model.of(channel).access(channel.channel).value().registers;
}

} // namespace axv
