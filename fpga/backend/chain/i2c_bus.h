#pragma once

#include <cstdint>

#include "fpga/script/script.h"

namespace axv {

/// Registers' numbers and values travel with their highest byte first.
class I2cBus {
public:
    virtual ~I2cBus() = default;

    /// Sends nothing. Throws if such a transfer is not possible.
    virtual void check(const I2cDevice& device, bool reads) = 0;
    virtual uint32_t read(const I2cDevice& device, uint32_t number) = 0;
    virtual void write(const I2cDevice& device, uint32_t number, uint32_t value) = 0;
};

} // namespace axv
