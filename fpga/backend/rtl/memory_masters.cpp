#include "fpga/backend/rtl/memory_masters.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "fpga/backend/rtl/bus_signals.h"
#include "fpga/backend/rtl/rtl_options.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

using harness::BurstRule;

constexpr unsigned kWidestAxiData = 1024;

struct MemoryMaster {
    std::string name; // That of its address.
    harness::MasterPins pins;
    BusPorts bus;

    bool reads() const { return pins.ar.valid.bits != 0; }
    bool writes() const { return pins.aw.valid.bits != 0; }
};

template <typename Report>
Report reportIn(std::span<const uint8_t> body)
{
    Report report{};
    std::memcpy(&report, body.data(), sizeof(report));
    return report;
}

harness::AddressPins addressPinsOf(const BusPorts& bus, const std::string& channel)
{
    return {bus[channel + "id"],   bus[channel + "addr"],  bus[channel + "len"],
            bus[channel + "size"], bus[channel + "burst"], bus[channel + "valid"],
            bus[channel + "ready"]};
}

void checkDataWidth(harness::Pin data, const std::vector<Wire>& ports)
{
    if (data.bits < 8 || data.bits > kWidestAxiData || !std::has_single_bit(data.bits))
        throw Error(ErrorKind::Settings,
                    "{} has {}, but the data of an AXI4 master has 8, 16, 32 and so on up to {}.",
                    quote(ports[data.port].name), counted(data.bits, "bit"), kWidestAxiData);
}

std::string whyIllegal(const harness::BadBurst& burst)
{
    const char* channel = burst.isWrite != 0 ? "AW" : "AR";
    switch (burst.rule) {
    case BurstRule::Boundary:
        return "crosses a 4 KiB boundary. Split it there";
    case BurstRule::Size:
        return fmt::format("has beats wider than the bus. Check {}SIZE", channel);
    case BurstRule::Type:
        return fmt::format("has the reserved {}BURST 3", channel);
    case BurstRule::Length:
        return "has a length that its type does not allow: FIXED has up to 16 beats, and WRAP 2, "
               "4, 8 or 16";
    case BurstRule::WrapAlignment:
        return "wraps, but its address is no multiple of its beats' size";
    case BurstRule::EarlyLast:
        return fmt::format("has WLAST on beat {}, counted from 1. AWLEN is the beats less one",
                           burst.beat + 1);
    case BurstRule::MissingLast:
        return "has no WLAST on its last beat. AWLEN is the beats less one";
    case BurstRule::Strobe:
        return fmt::format(
            "has WSTRB high in beat {} for bytes that its address and size leave out",
            burst.beat + 1);
    case BurstRule::ChangedAddress:
        return fmt::format("was changed or withdrawn before {}READY took it", channel);
    case BurstRule::ChangedData:
        return "has a beat that was changed or withdrawn before WREADY took it";
    case BurstRule::OutsideFrame:
        return fmt::format("is outside the frame of memory-out, which lies from {:#x} to {:#x}",
                           burst.frameBegin, burst.frameEnd - 1);
    case BurstRule::TooMuchMemory:
        break;
    }
    return fmt::format("is lost, since the design has filled the limit of {} MiB of memory",
                       harness::kMostMemoryBytes >> 20);
}

std::vector<MemoryMaster> findMemoryMasters(const std::vector<Wire>& ports)
{
    std::vector<MemoryMaster> found;
    for (const BusPorts& bus : findBuses(ports, axiSignals(), BusEnd::Master)) {
        const bool writes =
            bus.has("awaddr") && bus.has("awvalid") && bus.has("wdata") && bus.has("wvalid");
        const bool reads =
            bus.has("araddr") && bus.has("arvalid") && bus.has("rdata") && bus.has("rvalid");
        if (!writes && !reads)
            continue;
        harness::MasterPins pins{.wdata = bus["wdata"],
                                 .wstrb = bus["wstrb"],
                                 .wlast = bus["wlast"],
                                 .wvalid = bus["wvalid"],
                                 .wready = bus["wready"],
                                 .bid = bus["bid"],
                                 .bvalid = bus["bvalid"],
                                 .bready = bus["bready"],
                                 .rid = bus["rid"],
                                 .rdata = bus["rdata"],
                                 .rlast = bus["rlast"],
                                 .rvalid = bus["rvalid"],
                                 .rready = bus["rready"]};
        if (writes) {
            checkDataWidth(pins.wdata, ports);
            pins.aw = addressPinsOf(bus, "aw");
        }
        if (reads) {
            checkDataWidth(pins.rdata, ports);
            pins.ar = addressPinsOf(bus, "ar");
        }
        found.push_back({ports[bus[writes ? "awaddr" : "araddr"].port].name, pins, bus});
    }
    return found;
}

Fault burstFault(const harness::BadBurst& burst, const std::string& master)
{
    const bool isOfByte =
        burst.rule == BurstRule::OutsideFrame || burst.rule == BurstRule::TooMuchMemory;
    const std::string what =
        isOfByte ? fmt::format("A write to {:#x}", burst.address)
                 : fmt::format("A {} of {} of {} at {:#x}", burst.isWrite != 0 ? "write" : "read",
                               counted(burst.beats, "beat"), counted(burst.beatBytes, "byte"),
                               burst.address);
    return {.kind = FaultKind::IllegalBurst,
            .message = fmt::format("{}, by the master of {} in cycle {}, {}.", what, quote(master),
                                   burst.cycle, whyIllegal(burst)),
            .details = {{"address", static_cast<int64_t>(burst.address)},
                        {"cycle", static_cast<int64_t>(burst.cycle)},
                        {"port", master}}};
}

Fault unreadFault(const harness::UntouchedBytes& unread)
{
    return {.kind = FaultKind::Blocked,
            .message = fmt::format(
                "The design reads nothing of the frame that memory-in puts at {:#x}. {}",
                unread.firstAddress,
                unread.hasStrayRead != 0
                    ? fmt::format("It last read at {:#x}, so check the address that it is given.",
                                  unread.strayRead)
                    : "Check its resets and enables, and whether it must be started through "
                      "registers or ports."),
            .details = {{"side", std::string("input")},
                        {"address", static_cast<int64_t>(unread.firstAddress)}}};
}

Fault unwrittenFault(const harness::UntouchedBytes& unwritten)
{
    return {.kind = FaultKind::NoData,
            .message =
                fmt::format("The design leaves {} of the frame at memory-out unwritten, the "
                            "first at {:#x}. Check the caps' format and size, and the stride.",
                            counted(unwritten.count, "byte"), unwritten.firstAddress),
            .details = {{"side", std::string("output")},
                        {"address", static_cast<int64_t>(unwritten.firstAddress)}}};
}

} // namespace

void bindMasters(PortPool& pool)
{
    for (const MemoryMaster& master : findMemoryMasters(pool.ports())) {
        // Every response is OKAY.
        for (const char* signal : {"bresp", "rresp"}) {
            if (const harness::Pin pin = master.bus[signal]; pin.bits != 0)
                pool.drive({pin.port, 0, pin.bits}, harness::Drive::As::Value);
        }
        pool.add({.kind = harness::AgentKind::MemorySlave,
                  .name = quote(master.name),
                  .ports = master.bus.ports(),
                  .spec =
                      [pins = master.pins](const RunFacts& run) {
                          return specOf(harness::MasterSpec{
                              pins, static_cast<uint64_t>(std::ldexp(run.request.stall, 32))});
                      },
                  .hear =
                      [name = master.name](std::span<const uint8_t> body) {
                          return burstFault(reportIn<harness::BadBurst>(body), name);
                      }});
        pool.list(
            "memory behind",
            fmt::format("{} ({})", quote(master.name),
                        counted(std::max(master.pins.wdata.bits, master.pins.rdata.bits), "bit")));
    }
}

bool bindMemoryVideo(PortPool& pool, Side side)
{
    const bool isInput = side == Side::Input;
    const auto& place = isInput ? pool.request().memoryIn : pool.request().memoryOut;
    if (!place)
        return false;
    const std::vector<MemoryMaster> masters = findMemoryMasters(pool.ports());
    const auto master =
        std::ranges::find_if(masters, isInput ? &MemoryMaster::reads : &MemoryMaster::writes);
    if (master == masters.end())
        throw Error(ErrorKind::Settings,
                    "{} needs an AXI4 master with {}, and {} has none. Its outputs are {}.",
                    place->property,
                    isInput ? "araddr, arvalid, rdata and rvalid"
                            : "awaddr, awvalid, wdata and wvalid",
                    quote(pool.top()), listPorts(pool.ports(), Wire::Direction::Output));

    unsigned addressBits = 0;
    for (const MemoryMaster& each : masters)
        addressBits = std::max(addressBits, (isInput ? each.pins.ar : each.pins.aw).addr.bits);
    const auto spec = [isInput, addressBits, place = *place](const RunFacts& run) {
        const VideoHints video = isInput ? VideoHints::of(*run.input) : run.output->video;
        const harness::MemoryFrame frame = place.frameOf(video);
        if (addressBits < 64 && (frame.end - 1) >> addressBits != 0)
            throw Error(ErrorKind::Settings,
                        "The frame of {} ends at {:#x}, but the design's addresses have only {}.",
                        place.property, frame.end - 1, counted(addressBits, "bit"));
        return specOf(frame);
    };
    const std::string name = fmt::format("memory at {:#x}", place->address);
    pool.video(side) = {
        .name = name,
        .agent = pool.add(
            {.kind = isInput ? harness::AgentKind::MemoryInput : harness::AgentKind::MemoryOutput,
             .name = name,
             .ports = master->bus.ports(),
             .spec = spec,
             .hear =
                 [isInput](std::span<const uint8_t> body) {
                     const auto bytes = reportIn<harness::UntouchedBytes>(body);
                     return isInput ? unreadFault(bytes) : unwrittenFault(bytes);
                 }}),
        .canWait = true,
        .takesGaps = true,
        .isFramed = false};
    pool.describe(fmt::format("{} {}", isInput ? "input from" : "output to", name));
    return true;
}

} // namespace axv
