#pragma once

#include "fpga/cores/axis_switch/registers.h"
#include "fpga/cores/kit/core_model.h"
#include "fpga/cores/kit/register_file.h"
#include "fpga/cores/kit/scheduler.h"

namespace axv::axis_switch {

/// Its first kPorts channels are the inputs, and the others the outputs. An input that no output
/// has holds TREADY low.
class SwitchModel final : public CoreModel, private RegisterBus {
public:
    explicit SwitchModel(Scheduler& scheduler);

    std::optional<CoreAccess> access(unsigned channel) override;
    StreamSink* input(unsigned channel) override { return &relays_[channel]; }
    /// Only the registers join an input to an output.
    void connect(unsigned channel, StreamSink& output) override;

private:
    struct Unrouted : StreamSink {
        Flow put(const StreamEvent& /*event*/) override { return Flow::TimedOut; }
    };

    uint32_t read(uint32_t offset) override { return registers_.read(offset); }
    void write(uint32_t offset, uint32_t value) override;
    void applyRoutes();

    Scheduler& scheduler_;
    EmulatedInterrupt noInterrupt_;
    RegisterFile registers_{kRegisters};
    Unrouted unrouted_;
    std::array<StreamRelay, size_t{2} * kPorts> relays_;
};

} // namespace axv::axis_switch
