#include "fpga/backend/rtl/register_port.h"

#include <algorithm>
#include <array>
#include <bit>

#include "fpga/backend/rtl/bus_signals.h"
#include "fpga/backend/rtl/port_pool.h"
#include "fpga/base/arithmetic.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr auto kAvalonSignals = std::to_array<BusSignal>({
    {"address", true},
    {"chipselect", true},
    {"chipselectn", true},
    {"byteenable", true},
    {"byteenablen", true},
    {"write", true},
    {"writen", true},
    {"writedata", true},
    {"read", true},
    {"readn", true},
    {"readdata", false},
    {"readdatavalid", false},
    {"readdatavalidn", false},
    {"waitrequest", false},
    {"waitrequestn", false},
});

harness::LitePins litePinsOf(const BusPorts& bus)
{
    return {bus["awaddr"], bus["awvalid"], bus["awready"], bus["wdata"],  bus["wstrb"],
            bus["wvalid"], bus["wready"],  bus["bresp"],   bus["bvalid"], bus["bready"],
            bus["araddr"], bus["arvalid"], bus["arready"], bus["rdata"],  bus["rresp"],
            bus["rvalid"], bus["rready"]};
}

harness::AvalonPins avalonPinsOf(const BusPorts& bus)
{
    const auto eitherWay = [&bus](const std::string& signal) {
        harness::Pin low = bus[signal + "n"];
        low.inverted = 1;
        return low.bits != 0 ? low : bus[signal];
    };
    return {bus["address"],     eitherWay("chipselect"),    eitherWay("byteenable"),
            eitherWay("write"), bus["writedata"],           eitherWay("read"),
            bus["readdata"],    eitherWay("readdatavalid"), eitherWay("waitrequest")};
}

/// The byte of a 64-bit bus at which a register begins.
unsigned laneOf(const RegisterPort& port, uint64_t offset)
{
    return static_cast<unsigned>(port.dataBits() == 64 ? offset & 4 : 0);
}

/// What one step of the address is, in bytes. Avalon-MM counts words.
unsigned addressUnitOf(const RegisterPort& port)
{
    return port.pins.isAvalon != 0 ? std::bit_ceil(ceilDiv(port.dataBits(), 8U)) : 1;
}

harness::RegisterAccess accessTo(const RegisterPort& port, uint64_t offset, unsigned bits)
{
    return {.address = offset / addressUnitOf(port),
            .strobe = ((uint64_t{1} << ceilDiv(bits, 8U)) - 1) << laneOf(port, offset)};
}

std::vector<RegisterPort> findRegisterPorts(const std::vector<Wire>& ports)
{
    std::vector<RegisterPort> found;
    const auto add = [&](const BusPorts& bus, const harness::SlavePins& pins, const char* address) {
        if (!bus.has(address))
            return;
        RegisterPort port{ports[bus[address].port].name, bus.prefix, pins, bus.ports()};
        if (port.canWrite() || port.canRead())
            found.push_back(std::move(port));
    };
    for (const BusPorts& bus : findBuses(ports, axiSignals(), BusEnd::Slave))
        add(bus, {.lite = litePinsOf(bus)}, bus.has("awaddr") ? "awaddr" : "araddr");
    for (const BusPorts& bus : findBuses(ports, kAvalonSignals, BusEnd::Slave))
        add(bus, {.avalon = avalonPinsOf(bus), .isAvalon = 1}, "address");
    return found;
}

} // namespace

bool RegisterPort::canWrite() const
{
    const harness::LitePins& lite = pins.lite;
    return pins.isAvalon != 0 ? pins.avalon.write.bits != 0 && pins.avalon.writedata.bits != 0
                              : lite.awaddr.bits != 0 && lite.awvalid.bits != 0 &&
                                    lite.wdata.bits != 0 && lite.wvalid.bits != 0;
}

bool RegisterPort::canRead() const
{
    const harness::LitePins& lite = pins.lite;
    return pins.isAvalon != 0 ? pins.avalon.readdata.bits != 0
                              : lite.araddr.bits != 0 && lite.arvalid.bits != 0 &&
                                    lite.rdata.bits != 0 && lite.rvalid.bits != 0;
}

unsigned RegisterPort::dataBits() const
{
    return std::min(std::max({pins.lite.wdata.bits, pins.lite.rdata.bits,
                              pins.avalon.writedata.bits, pins.avalon.readdata.bits}),
                    64U);
}

unsigned RegisterPort::pitch() const
{
    return pins.isAvalon != 0 ? std::min(addressUnitOf(*this), 4U) : 4;
}

unsigned RegisterPort::addressBits() const
{
    return std::max({pins.lite.awaddr.bits, pins.lite.araddr.bits, pins.avalon.address.bits});
}

uint64_t RegisterPort::window() const
{
    constexpr unsigned kMostBits = 60;
    return uint64_t{addressUnitOf(*this)} << std::min(addressBits(), kMostBits);
}

unsigned RegisterPort::bitsAt(uint64_t offset) const
{
    return dataBits() - 8 * laneOf(*this, offset);
}

harness::RegisterAccess RegisterPort::write(uint64_t offset, uint64_t value) const
{
    // A register is 32 bits wide on a wider bus too, unless its value needs more.
    const unsigned bits = dataBits() == 64 && value >> 32 == 0 ? 32 : dataBits();
    harness::RegisterAccess access = accessTo(*this, offset, bits);
    access.value = value << 8 * laneOf(*this, offset);
    return access;
}

harness::RegisterAccess RegisterPort::read(uint64_t offset) const
{
    harness::RegisterAccess access = accessTo(*this, offset, bitsAt(offset));
    access.isRead = 1;
    return access;
}

uint64_t RegisterPort::valueIn(uint64_t answer, uint64_t offset) const
{
    return dataBits() == 64 ? answer >> 8 * laneOf(*this, offset) & UINT32_MAX : answer;
}

std::string RegisterPort::describe(bool isRead, uint64_t offset) const
{
    return fmt::format("{} {} {:#x}", bus(), isRead ? "read of" : "write to", offset);
}

void bindRegisters(PortPool& pool)
{
    std::vector<RegisterPort> found = findRegisterPorts(pool.ports());
    if (found.empty() && pool.request().needsRegisters)
        throw Error(ErrorKind::Settings,
                    "Registers need an AXI4-Lite slave, with awaddr, awvalid, wdata and wvalid, or "
                    "an Avalon-MM one, with address, write and writedata, and {} has neither. Its "
                    "inputs are {}.",
                    quote(pool.top()), listPorts(pool.ports(), Wire::Direction::Input));
    for (RegisterPort& port : found) {
        port.agent = pool.add(
            {.kind = harness::AgentKind::RegisterMaster,
             .name = quote(port.name),
             .ports = port.ports,
             .spec = [pins = port.pins](const RunFacts& /*run*/) { return specOf(pins); }});
        pool.list(fmt::format("{} at", port.bus()), quote(port.name));
    }
    pool.binding().slaves = std::move(found);
}

void bindScriptedPorts(PortPool& pool)
{
    const std::vector<Wire>& ports = pool.ports();
    for (size_t index = 0; index < ports.size(); ++index) {
        if (pool.isFreeInput(index) &&
            std::ranges::count(pool.request().scriptedPorts, ports[index].name) > 0) {
            pool.drive({index, 0, ports[index].width}, harness::Drive::As::Value);
            pool.list("set by the script", printable(ports[index].name));
        }
    }
    pool.binding().ports = ports;
    pool.binding().portAgent =
        pool.add({.kind = harness::AgentKind::PortHand,
                  .spec = [](const RunFacts& /*run*/) { return std::vector<uint8_t>(); }});
}

} // namespace axv
