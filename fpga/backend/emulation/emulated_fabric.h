#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "fpga/backend/chain/fabric.h"
#include "fpga/backend/emulation/design_models.h"

namespace axv {

/// Models of a design's cores in virtual time, all on the caller's thread.
class EmulatedFabric : public Fabric {
public:
    /// `waiter`, if any, lets another thread interrupt a driver's wait.
    EmulatedFabric(unsigned addressBits, Waiter* waiter) : scheduler_(waiter), memory_(addressBits)
    {
    }

    /// Replaces the models by new ones, as at power-on. No driver may be left of the old.
    void build(const Design& design, std::span<const Endpoint> channels, Reporter& reporter,
               const DesignModels::Splice& splice = {})
    {
        models_.emplace(design, channels, DesignModels::Bench{scheduler_, memory_, reporter},
                        splice);
        ownsReset_.clear();
        for (const Endpoint at : channels) {
            if (design.specAt(at).reset == ResetPin::Own)
                ownsReset_.push_back(at);
        }
    }

    std::string_view backend() const override { return "emulation"; }
    EmulatedMemory& memory() override { return memory_; }

    ClaimedCore claim(Endpoint channel) override
    {
        CoreModel& core = model(channel);
        ClaimedCore claimed{core.access(channel.channel).value()};
        if (std::ranges::count(ownsReset_, channel) > 0)
            claimed.reset = [&core](bool held) { core.holdInReset(held); };
        return claimed;
    }

    Scheduler& scheduler() { return scheduler_; }
    CoreModel& model(Endpoint channel) const { return models_->of(channel); }

private:
    Scheduler scheduler_;
    EmulatedMemory memory_;
    std::optional<DesignModels> models_;
    std::vector<Endpoint> ownsReset_;
};

} // namespace axv
