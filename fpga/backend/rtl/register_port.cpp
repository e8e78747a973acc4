#include "fpga/backend/rtl/register_port.h"

#include <algorithm>
#include <array>
#include <map>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/script/item_list.h"
#include "fpga/script/register_list.h"

namespace axv {

namespace {

using harness::RegisterPins;

struct LiteSignal {
    std::string_view name;
    bool isInput; // Of a slave.
    harness::Pin RegisterPins::*pin = nullptr;
};

constexpr auto kSignals = std::to_array<LiteSignal>({
    {"awaddr", true, &RegisterPins::awaddr},
    {"awvalid", true, &RegisterPins::awvalid},
    {"awready", false, &RegisterPins::awready},
    {"wdata", true, &RegisterPins::wdata},
    {"wstrb", true, &RegisterPins::wstrb},
    {"wvalid", true, &RegisterPins::wvalid},
    {"wready", false, &RegisterPins::wready},
    {"bresp", false, &RegisterPins::bresp},
    {"bvalid", false, &RegisterPins::bvalid},
    {"bready", true, &RegisterPins::bready},
    {"awprot", true},
    {"araddr", true},
    {"arprot", true},
    {"arvalid", true},
    {"arready", false},
    {"rdata", false},
    {"rresp", false},
    {"rvalid", false},
    {"rready", true},
});

/// The words of a port's name, without those that only give its direction.
std::string squeezed(const std::string& name)
{
    std::string text;
    const std::string lower = lowercase(name);
    for (const std::string_view word : split(lower, '_')) {
        if (word != "i" && word != "o" && word != "in" && word != "out")
            text += word;
    }
    return text;
}

bool fits(uint64_t value, unsigned bits)
{
    return bits >= 64 || value >> bits == 0;
}

} // namespace

std::vector<harness::RegisterWrite> parseRegisterWrites(std::string_view registers)
{
    std::vector<harness::RegisterWrite> writes;
    for (const Action& write : parseRegisterList(registers)) {
        if (write.value.kind != Operand::Kind::Number)
            throw Error(ErrorKind::Settings,
                        "registers gives {} a size or a negative value. With rtl, give a number "
                        "from 0 on.",
                        quote(write.name));
        writes.push_back({parseRtlNumber("registers", write.name), write.value.number});
    }
    return writes;
}

std::vector<RegisterPort> findRegisterPorts(const std::vector<Wire>& ports)
{
    std::map<std::string, RegisterPort> byPrefix;
    for (size_t index = 0; index < ports.size(); ++index) {
        const Wire& wire = ports[index];
        const std::string name = squeezed(wire.name);
        // A longer name that ends like a shorter one comes before it in the table.
        const auto* signal =
            std::find_if(kSignals.begin(), kSignals.end(),
                         [&](const LiteSignal& each) { return name.ends_with(each.name); });
        if (signal == kSignals.end() ||
            signal->isInput != (wire.direction == Wire::Direction::Input))
            continue;
        RegisterPort& port = byPrefix[name.substr(0, name.size() - signal->name.size())];
        port.ports.push_back(index);
        if (signal->pin != nullptr)
            port.pins.*signal->pin = {static_cast<uint32_t>(index), 0, wire.width};
        if (signal->name == "awaddr")
            port.name = wire.name;
    }

    std::vector<RegisterPort> found;
    for (auto& [prefix, port] : byPrefix) {
        const RegisterPins& pins = port.pins;
        if (pins.awaddr.bits != 0 && pins.awvalid.bits != 0 && pins.wdata.bits != 0 &&
            pins.wvalid.bits != 0)
            found.push_back(std::move(port));
    }
    return found;
}

harness::RegisterWrite fittedTo(const RegisterPort& port, harness::RegisterWrite write)
{
    const unsigned dataBits = std::min(port.pins.wdata.bits, 64U);
    if (!fits(write.address, port.pins.awaddr.bits))
        throw Error(ErrorKind::Settings, "registers writes to {:#x}, but {} has only {}.",
                    write.address, quote(port.name), counted(port.pins.awaddr.bits, "bit"));

    // A register is 32 bits wide on a wider bus too, unless its value needs more.
    const unsigned bits = dataBits == 64 && fits(write.value, 32) ? 32 : dataBits;
    const auto lane = static_cast<unsigned>(dataBits == 64 ? write.address & 4 : 0);
    if (!fits(write.value, std::min(bits, dataBits - lane * 8)))
        throw Error(ErrorKind::Settings, "registers writes {:#x} to {:#x}, which has only {}.",
                    write.value, write.address,
                    counted(std::min(bits, dataBits - lane * 8), "bit"));
    write.value <<= lane * 8;
    write.strobe = ((uint64_t{1} << (bits + 7) / 8) - 1) << lane;
    return write;
}

void bindRegisters(PortPool& pool)
{
    const std::vector<RegisterPort> found = findRegisterPorts(pool.ports());
    std::vector<std::string> names;
    for (const RegisterPort& port : found) {
        names.push_back(quote(port.name));
        for (const size_t index : port.ports)
            pool.take(index);
    }
    if (pool.request().writes.empty()) {
        if (!found.empty())
            pool.list("AXI4-Lite, idle without registers, at", join(names, ", "));
        return;
    }
    if (found.empty())
        throw Error(
            ErrorKind::Settings,
            "registers needs an AXI4-Lite slave, with awaddr, awvalid, wdata and wvalid, and "
            "{} has none. Its inputs are {}.",
            quote(pool.top()), listPorts(pool.ports(), Wire::Direction::Input));
    if (found.size() > 1)
        throw Error(ErrorKind::Settings,
                    "registers needs one AXI4-Lite slave, and {} has several: those of {}.",
                    quote(pool.top()), join(names, " and "));
    pool.binding().registerAgent = pool.add(
        {.kind = harness::AgentKind::RegisterMaster,
         .name = names.front(),
         .ports = found.front().ports,
         .spec = [pins = found.front().pins](const RunFacts& /*run*/) { return specOf(pins); }});
    for (const harness::RegisterWrite& write : pool.request().writes)
        pool.binding().writes.push_back(fittedTo(found.front(), write));
    pool.list("AXI4-Lite at", names.front());
}

} // namespace axv
