#include <bit>
#include <cerrno>
#include <span>
#include <string>
#include <vector>

#include <gmock/gmock.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>

#include "fpga/backend/uio/i2c_adapter.h"
#include "fpga/base/error.h"

namespace axv::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// i2c-dev with one device, which answers a1, a2 and so on. It writes down the wire as the SMBus
/// specification draws it: S and P, and bytes, of which the first has the read/write bit.
struct StandInBus {
    int operator()(unsigned long request, void* argument)
    {
        if (request == I2C_FUNCS) {
            *static_cast<unsigned long*>(argument) = functions;
            return 0;
        }
        if (request == I2C_SLAVE) {
            selected = static_cast<unsigned>(std::bit_cast<uintptr_t>(argument));
            return selected == kDriversDevice ? EBUSY : 0;
        }
        const int error = request == I2C_RDWR
                              ? send(*static_cast<i2c_rdwr_ioctl_data*>(argument))
                              : command(*static_cast<i2c_smbus_ioctl_data*>(argument));
        wire += "P ";
        return error;
    }

    bool message(unsigned address, bool reads, std::span<uint8_t> bytes)
    {
        wire += fmt::format("S {:02x} ", address * 2 + (reads ? 1 : 0));
        uint8_t answer = 0xa0;
        for (uint8_t& byte : bytes.first(address == kDevice ? bytes.size() : 0)) {
            byte = reads ? ++answer : byte;
            wire += fmt::format("{:02x} ", byte);
        }
        return address == kDevice;
    }

    int send(const i2c_rdwr_ioctl_data& request)
    {
        if ((functions & I2C_FUNC_I2C) == 0)
            return EOPNOTSUPP;
        for (const i2c_msg& each : std::span(request.msgs, request.nmsgs)) {
            if (!message(each.addr, (each.flags & I2C_M_RD) != 0, {each.buf, each.len}))
                return ENXIO;
        }
        return 0;
    }

    int command(const i2c_smbus_ioctl_data& request)
    {
        i2c_smbus_data& data = *request.data;
        const bool reads = request.read_write == I2C_SMBUS_READ;
        std::span<uint8_t> bytes(&data.block[0], 1);
        if (request.size == I2C_SMBUS_WORD_DATA) // Its low byte goes first, as in our memory.
            bytes = {&data.block[0], 2};
        else if (request.size == I2C_SMBUS_I2C_BLOCK_DATA)
            bytes = {&data.block[1], data.block[0]};
        std::vector<uint8_t> sent{request.command};
        if (!reads && request.size != I2C_SMBUS_BYTE)
            sent.insert(sent.end(), bytes.begin(), bytes.end());
        const bool sends = !reads || request.size != I2C_SMBUS_BYTE;
        return (!sends || message(selected, false, sent)) &&
                       (!reads || message(selected, true, bytes))
                   ? 0
                   : EREMOTEIO;
    }

    static constexpr unsigned kDevice = 0x3c;
    static constexpr unsigned kDriversDevice = 0x10;

    unsigned long functions = 0;
    unsigned selected = 0;
    std::string wire;
};

I2cDevice deviceWith(unsigned registerBytes, unsigned valueBytes, bool isSccb = false)
{
    return {1, StandInBus::kDevice, registerBytes, valueBytes, isSccb};
}

class I2c : public testing::TestWithParam<unsigned long> {
protected:
    std::string written(const I2cDevice& device, uint32_t number, uint32_t value)
    {
        bus.wire.clear();
        adapter.check(device, false);
        adapter.write(device, number, value);
        return bus.wire;
    }
    std::string read(const I2cDevice& device, uint32_t number)
    {
        bus.wire.clear();
        adapter.check(device, true);
        const uint32_t value = adapter.read(device, number);
        return fmt::format("{}= {:x}", bus.wire, value);
    }
    static bool isPlain() { return (GetParam() & I2C_FUNC_I2C) != 0; }

    StandInBus bus{GetParam()};
    I2cAdapter adapter{std::ref(bus)};
};

INSTANTIATE_TEST_SUITE_P(PlainAndSmbus, I2c,
                         testing::Values<unsigned long>(I2C_FUNC_I2C, I2C_FUNC_SMBUS_EMUL));

TEST_P(I2c, WritesTheHighestByteFirst)
{
    EXPECT_EQ(written(deviceWith(0, 1), 0, 0x04), "S 78 04 P ");
    EXPECT_EQ(written(deviceWith(1, 1), 0x12, 0x80), "S 78 12 80 P ");
    EXPECT_EQ(written(deviceWith(2, 1), 0x3008, 0x82), "S 78 30 08 82 P ");
    EXPECT_EQ(written(deviceWith(1, 2), 0x07, 0x0388), "S 78 07 03 88 P ");
    EXPECT_EQ(written(deviceWith(2, 4), 0x301a, 0x10dc0001), "S 78 30 1a 10 dc 00 01 P ");
}

TEST_P(I2c, ReadsAfterARepeatedStartOrForSccbAStop)
{
    EXPECT_EQ(read(deviceWith(0, 1), 0), "S 79 a1 P = a1");
    EXPECT_EQ(read(deviceWith(1, 1), 0x0a), "S 78 0a S 79 a1 P = a1");
    EXPECT_EQ(read(deviceWith(1, 2), 0x0a), "S 78 0a S 79 a1 a2 P = a1a2");
    EXPECT_EQ(read(deviceWith(1, 4), 0x0a), "S 78 0a S 79 a1 a2 a3 a4 P = a1a2a3a4");
    EXPECT_EQ(read(deviceWith(1, 1, true), 0x0a), "S 78 0a P S 79 a1 P = a1");
    EXPECT_EQ(read(deviceWith(2, 1), 0x300a),
              isPlain() ? "S 78 30 0a S 79 a1 P = a1" : "S 78 30 0a P S 79 a1 P = a1");
}

TEST_P(I2c, ANakNamesTheDeviceAndTheRegister)
{
    EXPECT_THAT(
        [this] { written({.bus = 2, .address = 0x21}, 0x12, 0); },
        ThrowsMessage<Error>(HasSubstr(
            "Cannot write register 0x12 of the I2C device 0x21 on bus 2: it did not acknowledge")));
    EXPECT_THAT([this] { read({.address = 0x21}, 0); }, ThrowsMessage<Error>(HasSubstr("NAK")));
}

TEST_P(I2c, ADeviceOfAKernelDriverIsLeftAlone)
{
    EXPECT_THAT([this] { written({.address = StandInBus::kDriversDevice}, 0, 0); },
                ThrowsMessage<Error>(HasSubstr("A kernel driver has")));
    EXPECT_EQ(bus.wire, "");
}

TEST(I2cOnSmbus, WhatNoCommandCanDoIsRefusedBeforehand)
{
    StandInBus bus{I2C_FUNC_SMBUS_EMUL};
    I2cAdapter adapter(std::ref(bus));
    EXPECT_THAT([&] { adapter.check(deviceWith(2, 2), true); },
                ThrowsMessage<Error>(HasSubstr("only SMBus commands")));
}

} // namespace
} // namespace axv::test
