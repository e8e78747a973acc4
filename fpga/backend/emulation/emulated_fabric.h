#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "fpga/backend/chain/fabric.h"
#include "fpga/backend/emulation/design_models.h"
#include "fpga/backend/emulation/emulated_lines.h"
#include "fpga/design/chain.h"

namespace axv {

/// Models of a design's cores in virtual time, all on the caller's thread.
class EmulatedFabric : public Fabric {
public:
    /// `waiter`, if any, lets another thread interrupt a driver's wait.
    EmulatedFabric(unsigned addressBits, Waiter* waiter) : scheduler_(waiter), memory_(addressBits)
    {
    }

    /// With the memory that the chain's DMA can reach.
    EmulatedFabric(const Chain& chain, Waiter* waiter, MakeSimulatedCore simulate = {});

    /// Replaces the models by new ones, as at power-on. No driver may be left of the old.
    void build(const Design& design, std::span<const Endpoint> channels, Reporter& reporter,
               const DesignModels::Splice& splice = {});

    std::string_view backend() const override { return "emulation"; }
    EmulatedMemory& memory() override { return memory_; }

    ClaimedCore claim(Endpoint channel) override;
    GpioLine& line(const std::string& name, LineDirection direction) override
    {
        return lines_.line(name, direction);
    }

    uint64_t openRegisters(const Design& design, Endpoint channel) override;
    RegisterBus& registersOf(Endpoint channel) override;

    /// For video from outside the design: the channel's input, as its GPIO lines let it be.
    StreamSink& input(Endpoint channel)
    {
        return lines_.gate(channel, *model(channel).input(channel.channel));
    }
    /// Puts in or pulls the cable of a channel that has a hot-plug or lock line.
    void plug(Endpoint channel, bool present) { lines_.plug(channel, present); }

    void pushOut() { models_->pushOut(); }
    bool hasSimulatedCores() const { return models_->hasSimulatedCores(); }

    Scheduler& scheduler() { return scheduler_; }
    CoreModel& model(Endpoint channel) const { return models_->of(channel); }

private:
    /// The model of a core that only a script reaches. No video passes it, and no time.
    struct Bystander : Reporter {
        Bystander(const Design& design, Endpoint channel, EmulatedMemory& memory)
            : model(design, {&channel, 1}, {scheduler, memory, *this})
        {
        }
        void fault(const Fault& /*fault*/) override {}

        Scheduler scheduler;
        DesignModels model;
    };

    Scheduler scheduler_;
    EmulatedMemory memory_;
    EmulatedLines lines_;
    MakeSimulatedCore simulate_;
    std::optional<DesignModels> models_;
    std::set<size_t> built_; // The cores of those models.
    const Design* opened_ = nullptr;
    std::map<size_t, Bystander> bystanders_;
    std::map<Endpoint, std::string> ownsReset_; // With its line, if it has one.
};

} // namespace axv
