#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "fpga/backend/chain/i2c_bus.h"

namespace axv {

/// A bus of Linux's i2c-dev. It sends plain I2C messages, or on an adapter that has none, those
/// SMBus commands that look the same on the wire.
class I2cAdapter : public I2cBus {
public:
    /// An ioctl: returns 0, or the errno.
    using Call = std::function<int(unsigned long request, void* argument)>;

    /// Of /dev/i2c-N. Throws, saying what to do, if that is missing or forbidden.
    static std::unique_ptr<I2cAdapter> open(unsigned bus);
    explicit I2cAdapter(Call call);

    void check(const I2cDevice& device, bool reads) override;
    uint32_t read(const I2cDevice& device, uint32_t number) override;
    void write(const I2cDevice& device, uint32_t number, uint32_t value) override;

private:
    using Bytes = std::vector<uint8_t>;

    int select(const I2cDevice& device);
    /// These return 0, or the errno. Either of `sent` and `received` may be empty.
    int transfer(const I2cDevice& device, std::span<uint8_t> sent, std::span<uint8_t> received);
    int transferBySmbus(std::span<const uint8_t> sent, std::span<uint8_t> received);
    bool canTransfer(size_t sent, size_t received) const;
    bool hasPlainMessages() const;
    bool stopsBeforeReading(const I2cDevice& device) const;

    Call call_;
    unsigned long functions_ = 0;
};

} // namespace axv
