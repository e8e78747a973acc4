#include "fpga/backend/emulation/emulated_fabric.h"

#include <algorithm>

#include "fpga/design/dma_reach.h"
#include "fpga/design/gpio_lines.h"

namespace axv {

EmulatedFabric::EmulatedFabric(const Chain& chain, Waiter* waiter)
    : EmulatedFabric(chain.dmaTraits().addressBits, waiter)
{
    if (const auto reach = reachOf(chain.design, chain.dma())) {
        const AddressRange largest = std::ranges::max(
            *reach, {}, [](const AddressRange& range) { return range.last - range.first; });
        memory_.confine(largest.first, largest.last, chain.design.describe(chain.dma()));
    }
}

void EmulatedFabric::build(const Design& design, std::span<const Endpoint> channels,
                           Reporter& reporter, const DesignModels::Splice& splice)
{
    models_.emplace(design, lines_.powerOn(design, channels),
                    DesignModels::Bench{scheduler_, memory_, reporter}, lines_.gating(splice));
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

} // namespace axv
