#pragma once

#include "fpga/cores/gpio/config.h"
#include "fpga/cores/kit/core_model.h"
#include "fpga/cores/kit/register_file.h"
#include "fpga/cores/kit/scheduler.h"

namespace axv::gpio {

/// AXI GPIO. docs/cores/gpio.md says what is modelled.
class GpioModel : public CoreModel, private RegisterBus, private GpioPins {
public:
    GpioModel(Scheduler& scheduler, const Config& config);

    std::optional<CoreAccess> access(unsigned /*channel*/) override
    {
        return CoreAccess{*this, interrupt_, scheduler_};
    }
    bool interrupting(unsigned channel) const override;
    void holdInReset(bool held) override;
    GpioPins* pins() override { return this; }

private:
    uint32_t read(uint32_t offset) override;
    void write(uint32_t offset, uint32_t value) override;

    bool drivesHigh(unsigned line) const override;
    void feed(unsigned line, bool high) override;
    void onChange(std::function<void()> listener) override { listener_ = std::move(listener); }

    void powerOn();
    uint32_t inputsOf(size_t bank) const;

    Scheduler& scheduler_;
    Config config_;
    RegisterFile registers_;
    EmulatedInterrupt interrupt_;
    std::array<uint32_t, 2> fed_{};
    std::function<void()> listener_;
};

} // namespace axv::gpio
