#pragma once

#include "fpga/cores/gpio/config.h"
#include "fpga/cores/kit/gpio.h"

namespace axv::gpio {

class Driver : public GpioDriver {
public:
    explicit Driver(const Config& config) : config_(config) {}

    void checkLine(unsigned line, LineDirection direction) const override;
    unsigned linuxOffset(unsigned line) const override;
    void drive(RegisterBus& registers, unsigned line, bool high) const override;
    void listen(RegisterBus& registers, unsigned line) const override;
    bool isHigh(RegisterBus& registers, unsigned line) const override;

private:
    Config config_;
};

} // namespace axv::gpio
