#pragma once

#include "fpga/cores/digilent_mipi/registers.h"
#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/register_file.h"
#include "fpga/cores/kit/sensor_port.h"

namespace axv::digilent_mipi {

/// What both cores have: a sensor's pixels pass only while they are enabled.
class GatedModel : public CoreModel, private RegisterBus {
public:
    GatedModel(Scheduler& scheduler, bool hasRegisters)
        : scheduler_(scheduler), hasRegisters_(hasRegisters),
          interrupt_(scheduler, [] { return false; })
    {
    }

    std::optional<CoreAccess> access(unsigned /*channel*/) override
    {
        if (!hasRegisters_)
            return std::nullopt;
        return CoreAccess{*this, interrupt_, scheduler_};
    }

protected:
    bool isOpen() const { return !hasRegisters_ || registers_.get(kControl) == kEnable.mask(); }

private:
    uint32_t read(uint32_t offset) override { return registers_.read(offset); }
    void write(uint32_t offset, uint32_t value) override { registers_.write(offset, value); }

    Scheduler& scheduler_;
    bool hasRegisters_;
    RegisterFile registers_{kRegisters};
    EmulatedInterrupt interrupt_;
};

/// Passes on the frames that it is enabled for from their first line.
class PhyModel final : public GatedModel, private StreamSink {
public:
    using GatedModel::GatedModel;

    StreamSink* input(unsigned /*channel*/) override { return this; }
    void connect(unsigned /*channel*/, StreamSink& output) override { output_.connect(output); }

private:
    Flow put(const StreamEvent& event) override
    {
        // A file or link stands for what the receiver gives, so its beats pass in any case.
        const auto* run = std::get_if<ClockedRun>(&event);
        if (run == nullptr || (run->signals & kDataEnable) == 0) {
            missesFrame_ = missesFrame_ && run != nullptr;
            return output_.put(event);
        }
        missesFrame_ = missesFrame_ || !isOpen();
        return missesFrame_ ? Flow::Ok : output_.put(event);
    }

    StreamRelay output_;
    bool missesFrame_ = false;
};

class ReceiverModel final : public GatedModel, private SensorPort {
public:
    ReceiverModel(const ModelContext& context, bool hasRegisters, std::string name)
        : GatedModel(context.scheduler, hasRegisters), reporter_(context.reporter),
          name_(std::move(name))
    {
    }

    StreamSink* input(unsigned /*channel*/) override { return this; }
    void connect(unsigned /*channel*/, StreamSink& output) override { SensorPort::connect(output); }

private:
    bool isEnabled() const override { return isOpen(); }
    void onOverflow(unsigned line) override { reporter_.fault(sensorOverflow(name_, line)); }

    Reporter& reporter_;
    std::string name_;
};

} // namespace axv::digilent_mipi
