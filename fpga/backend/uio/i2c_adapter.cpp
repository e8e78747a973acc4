#include "fpga/backend/uio/i2c_adapter.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <string>
#include <utility>

#include <linux/i2c-dev.h>
#include <linux/i2c.h>

#include "fpga/base/device_node.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

struct SmbusCommand {
    uint32_t size = 0;
    unsigned long function = 0; // 0 if no command has that shape.
};

SmbusCommand smbusCommandFor(size_t sent, size_t received)
{
    constexpr std::array<SmbusCommand, 4> kWrites{
        {{I2C_SMBUS_BYTE, I2C_FUNC_SMBUS_WRITE_BYTE},
         {I2C_SMBUS_BYTE_DATA, I2C_FUNC_SMBUS_WRITE_BYTE_DATA},
         {I2C_SMBUS_WORD_DATA, I2C_FUNC_SMBUS_WRITE_WORD_DATA},
         {I2C_SMBUS_I2C_BLOCK_DATA, I2C_FUNC_SMBUS_WRITE_I2C_BLOCK}}};
    constexpr std::array<SmbusCommand, 3> kReads{
        {{I2C_SMBUS_BYTE_DATA, I2C_FUNC_SMBUS_READ_BYTE_DATA},
         {I2C_SMBUS_WORD_DATA, I2C_FUNC_SMBUS_READ_WORD_DATA},
         {I2C_SMBUS_I2C_BLOCK_DATA, I2C_FUNC_SMBUS_READ_I2C_BLOCK}}};
    if (received == 0)
        return kWrites[std::min(sent, kWrites.size()) - 1];
    if (sent == 0 && received == 1)
        return {I2C_SMBUS_BYTE, I2C_FUNC_SMBUS_READ_BYTE};
    return sent == 1 ? kReads[std::min(received, kReads.size()) - 1] : SmbusCommand{};
}

void appendHighFirst(std::vector<uint8_t>& bytes, uint32_t value, unsigned count)
{
    while (count > 0)
        bytes.push_back(static_cast<uint8_t>(value >> (8 * --count)));
}

void checkTransfer(int error, const I2cDevice& device, std::string_view verb, uint32_t number)
{
    if (error == 0)
        return;
    const std::string what =
        fmt::format("Cannot {} register {:#x} of the I2C device {:#x} on bus {}", verb, number,
                    device.address, device.bus);
    // Adapters' drivers differ in what they make of a NAK.
    if (error == ENXIO || error == EREMOTEIO || error == EIO)
        throw Error(ErrorKind::Device,
                    "{}: it did not acknowledge (NAK). Check its bus and address with i2cdetect, "
                    "and that it has power and a clock and is out of reset.",
                    what);
    throw Error::fromErrno(error, ErrorKind::Device, what);
}

} // namespace

std::unique_ptr<I2cAdapter> I2cAdapter::open(unsigned bus)
{
    const std::string path = fmt::format("/dev/i2c-{}", bus);
    try {
        return std::make_unique<I2cAdapter>(
            [node = std::make_shared<DeviceNode>(path)](unsigned long request, void* argument) {
                return tryIoctl(node->fd(), request, argument);
            });
    } catch (const Error& error) {
        if (error.kind() == ErrorKind::NotFound)
            throw Error(
                error.kind(),
                "{} does not exist. Run `modprobe i2c-dev`; `i2cdetect -l` lists the buses.", path);
        if (error.kind() == ErrorKind::Permission)
            throw Error(error.kind(),
                        "There is no permission to open {}. Join the group that owns it, which is "
                        "usually i2c, and log in again.",
                        path);
        throw;
    }
}

I2cAdapter::I2cAdapter(Call call) : call_(std::move(call))
{
    if (const int error = call_(I2C_FUNCS, &functions_))
        throw Error::fromErrno(error, ErrorKind::Device,
                               "Cannot ask the I2C adapter what it can do");
}

bool I2cAdapter::hasPlainMessages() const
{
    return (functions_ & I2C_FUNC_I2C) != 0;
}

bool I2cAdapter::canTransfer(size_t sent, size_t received) const
{
    return hasPlainMessages() || (functions_ & smbusCommandFor(sent, received).function) != 0;
}

bool I2cAdapter::stopsBeforeReading(const I2cDevice& device) const
{
    return device.registerBytes > 0 &&
           (device.isSccb || !canTransfer(device.registerBytes, device.valueBytes));
}

int I2cAdapter::select(const I2cDevice& device)
{
    return call_(I2C_SLAVE, std::bit_cast<void*>(uintptr_t{device.address}));
}

void I2cAdapter::check(const I2cDevice& device, bool reads)
{
    if (select(device) == EBUSY)
        throw Error(ErrorKind::Busy,
                    "A kernel driver has the I2C device {:#x} on bus {}. Leave the device to that "
                    "driver, or unbind it.",
                    device.address, device.bus);
    const bool isPossible =
        !reads ? canTransfer(device.registerBytes + device.valueBytes, 0)
        : stopsBeforeReading(device)
            ? canTransfer(device.registerBytes, 0) && canTransfer(0, device.valueBytes)
            : canTransfer(device.registerBytes, device.valueBytes);
    if (!isPossible)
        throw Error(ErrorKind::Settings,
                    "The adapter of I2C bus {} has only SMBus commands, and none that can {} with "
                    "register-bytes = {} and value-bytes = {}.",
                    device.bus, reads ? "read" : "write", device.registerBytes, device.valueBytes);
}

int I2cAdapter::transfer(const I2cDevice& device, std::span<uint8_t> sent,
                         std::span<uint8_t> received)
{
    if (!hasPlainMessages()) {
        const int error = select(device);
        return error != 0 ? error : transferBySmbus(sent, received);
    }
    const auto address = static_cast<uint16_t>(device.address);
    std::array<i2c_msg, 2> messages{
        {{address, 0, static_cast<uint16_t>(sent.size()), sent.data()},
         {address, I2C_M_RD, static_cast<uint16_t>(received.size()), received.data()}}};
    i2c_rdwr_ioctl_data request{&messages[sent.empty() ? 1 : 0],
                                sent.empty() || received.empty() ? 1U : 2U};
    return call_(I2C_RDWR, &request);
}

int I2cAdapter::transferBySmbus(std::span<const uint8_t> sent, std::span<uint8_t> received)
{
    const uint32_t size = smbusCommandFor(sent.size(), received.size()).size;
    const std::span<const uint8_t> payload = sent.subspan(sent.empty() ? 0 : 1);
    i2c_smbus_data data{};
    if (size == I2C_SMBUS_I2C_BLOCK_DATA) {
        data.block[0] = static_cast<uint8_t>(payload.size() + received.size());
        std::ranges::copy(payload, &data.block[1]);
    } else if (payload.size() == 2) {
        data.word = static_cast<uint16_t>(payload[0] | payload[1] << 8); // Its low byte goes first.
    } else if (payload.size() == 1) {
        data.byte = payload[0];
    }

    i2c_smbus_ioctl_data request{
        static_cast<uint8_t>(received.empty() ? I2C_SMBUS_WRITE : I2C_SMBUS_READ),
        sent.empty() ? uint8_t{0} : sent[0], size, &data};
    const int error = call_(I2C_SMBUS, &request);
    if (size == I2C_SMBUS_I2C_BLOCK_DATA) {
        std::copy_n(&data.block[1], received.size(), received.begin());
    } else if (received.size() == 2) {
        received[0] = static_cast<uint8_t>(data.word);
        received[1] = static_cast<uint8_t>(data.word >> 8);
    } else if (received.size() == 1) {
        received[0] = data.byte;
    }
    return error;
}

uint32_t I2cAdapter::read(const I2cDevice& device, uint32_t number)
{
    Bytes sent;
    appendHighFirst(sent, number, device.registerBytes);
    if (stopsBeforeReading(device)) {
        checkTransfer(transfer(device, sent, {}), device, "read", number);
        sent.clear();
    }
    Bytes received(device.valueBytes);
    checkTransfer(transfer(device, sent, received), device, "read", number);
    uint32_t value = 0;
    for (const uint8_t byte : received)
        value = value << 8 | byte;
    return value;
}

void I2cAdapter::write(const I2cDevice& device, uint32_t number, uint32_t value)
{
    Bytes sent;
    appendHighFirst(sent, number, device.registerBytes);
    appendHighFirst(sent, value, device.valueBytes);
    checkTransfer(transfer(device, sent, {}), device, "write", number);
}

} // namespace axv
