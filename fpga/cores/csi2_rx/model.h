#pragma once

#include "fpga/cores/csi2_rx/config.h"
#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/register_file.h"
#include "fpga/cores/kit/sensor_port.h"

namespace axv::csi2_rx {

/// The MIPI CSI-2 RX Subsystem, from a sensor's pixels on. docs/cores/cameras.md says what is
/// modelled.
class ReceiverModel final : public CoreModel, private RegisterBus, private SensorPort {
public:
    ReceiverModel(Config config, const ModelContext& context);

    std::optional<CoreAccess> access(unsigned channel) override;
    bool interrupting(unsigned channel) const override;
    void holdInReset(bool held) override;
    StreamSink* input(unsigned /*channel*/) override { return this; }
    void connect(unsigned /*channel*/, StreamSink& output) override { SensorPort::connect(output); }

private:
    uint32_t read(uint32_t offset) override { return registers_.read(offset); }
    void write(uint32_t offset, uint32_t value) override;
    void restart();
    void raise(uint32_t mask) { registers_.set(kIsr, registers_.get(kIsr) | mask); }

    bool isEnabled() const override;
    void onLine(unsigned line, size_t beats) override;
    void onFrameEnd() override;
    void onOverflow(unsigned line) override;

    Config config_;
    BusFormat bus_;
    const DataType& type_;
    Scheduler& scheduler_;
    RegisterFile registers_{kRegisters};
    EmulatedInterrupt interrupt_;
    bool heldInReset_ = false;
    uint64_t frames_ = 0;
};

} // namespace axv::csi2_rx
