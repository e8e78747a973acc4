#include "fpga/backend/rtl/rtl_target.h"

#include <algorithm>
#include <fstream>
#include <utility>

#include "fpga/backend/rtl/bus_signals.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// A longer wait is for a sensor or a monitor, and would take hours to simulate.
constexpr std::chrono::milliseconds kLongestSimulatedWait{10};

bool onlyReads(const Action& action)
{
    return action.kind == Action::Kind::Read || action.kind == Action::Kind::Expect;
}

/// HLS writes `ADDR_THRESHOLD_DATA_0 = 6'h10,` for what its hand-off calls threshold.
std::map<std::string, uint64_t> offsetsNamedIn(const std::vector<std::string>& files)
{
    constexpr std::string_view kPrefix = "addr_";
    std::map<std::string, uint64_t> offsets;
    for (const std::string& file : files) {
        std::ifstream text(file);
        for (std::string line; std::getline(text, line);) {
            line = lowercase(line);
            const size_t start = line.find(kPrefix);
            if (start == std::string::npos || (start > 0 && line[start - 1] > ' '))
                continue;
            line = line.substr(start + kPrefix.size());
            const auto sides =
                split(std::string_view(line).substr(0, line.find_first_of(",;")), '=');
            const auto offset = sides.size() == 2 ? rtlNumberIn(sides.back()) : std::nullopt;
            if (!offset || !isIdentifier(sides.front()))
                continue;
            std::string_view name = sides.front() == "ap_ctrl" ? "ctrl" : sides.front();
            for (const std::string_view suffix : {"_data_0", "_base"}) {
                if (name.ends_with(suffix))
                    name.remove_suffix(suffix.size());
            }
            offsets.emplace(name, *offset);
        }
    }
    return offsets;
}

} // namespace

Location RtlTarget::locate(const Action& action, bool /*isShared*/)
{
    if (action.device) {
        if (!std::exchange(hasSkippedI2c_, true))
            services_.reporter.warn("A simulation has no I2C devices, so it skips the i2c steps, "
                                    "with their reads and expects.");
        return {};
    }
    const std::vector<Wire>& ports = run_.binding().ports;
    const auto port = std::ranges::find(ports, action.name, &Wire::name);
    const bool sets = action.kind == Action::Kind::Set || action.kind == Action::Kind::Pulse;
    if (sets && (port == ports.end() || port->direction != Wire::Direction::Input))
        throw Error(ErrorKind::Settings, "{} is no input of the design. It has {}.",
                    quote(action.name), listPorts(ports, Wire::Direction::Input));
    if (sets || (onlyReads(action) && port != ports.end()))
        return locatePort(action, static_cast<size_t>(port - ports.begin()));
    return locateRegister(action);
}

Location RtlTarget::locatePort(const Action& action, size_t index)
{
    const unsigned width = run_.binding().ports[index].width;
    if (onlyReads(action) && width > 64)
        throw Error(ErrorKind::Settings, "{} has {} bits, and a script reads up to 64.",
                    quote(action.name), width);
    const auto isConstant = [index](const harness::Drive& drive) {
        return drive.pin.port == index && drive.as == harness::Drive::As::Value;
    };
    if (!onlyReads(action) && std::ranges::none_of(run_.binding().drives, isConstant))
        throw Error(ErrorKind::Settings, "{} is driven already, by the video or a bus.",
                    quote(action.name));

    using Kind = harness::PortAccess::Kind;
    const harness::Pin pin{static_cast<uint32_t>(index), 0, width};
    return {.read =
                [this, pin] {
                    return askPorts({Kind::Get, pin});
                },
            .write =
                [this, pin](uint64_t /*word*/, uint64_t value) {
                    askPorts({Kind::Set, pin, value});
                },
            .bits = std::min(width, 64U)};
}

const RegisterPort& RtlTarget::slaveCalled(std::string_view name) const
{
    const std::vector<RegisterPort>& slaves = run_.binding().slaves;
    if (slaves.empty())
        throw Error(ErrorKind::Settings,
                    "The design has no AXI4-Lite or Avalon-MM slave for registers. The ports that "
                    "can be read are {}.",
                    listPorts(run_.binding().ports, Wire::Direction::Output));
    // With one slave the name is that of the core on a board.
    if (slaves.size() == 1)
        return slaves.front();
    const auto fits = [wanted = squeezedName(name)](const RegisterPort& slave) {
        return !wanted.empty() && slave.prefix.ends_with(wanted);
    };
    if (std::ranges::count_if(slaves, fits) == 1)
        return *std::ranges::find_if(slaves, fits);
    std::vector<std::string> names;
    names.reserve(slaves.size());
    for (const RegisterPort& slave : slaves)
        names.push_back(quote(slave.name));
    throw Error(ErrorKind::Settings,
                "The design has several slaves: those of {}. Say which, as in {}.0x10.",
                join(names, " and "), printable(slaves.back().prefix));
}

uint64_t RtlTarget::offsetOf(std::string_view name)
{
    if (const auto number = rtlNumberIn(name))
        return *number;
    if (!offsets_)
        offsets_ = offsetsNamedIn(run_.request().design.sources.files);
    if (const auto found = offsets_->find(lowercase(name)); found != offsets_->end())
        return found->second;
    throw Error(ErrorKind::Settings,
                "{} is no offset, and the sources have no constant ADDR_{} that gives one. The "
                "ports that can be read are {}.",
                quote(name), printable(name),
                listPorts(run_.binding().ports, Wire::Direction::Output));
}

Location RtlTarget::locateRegister(const Action& action)
{
    const std::string_view name = action.name;
    const size_t dot = name.rfind('.');
    const bool hasCore = dot != std::string_view::npos;
    const RegisterPort& slave = slaveCalled(hasCore ? name.substr(0, dot) : "");
    const uint64_t offset = offsetOf(hasCore ? name.substr(dot + 1) : name);
    if (onlyReads(action) ? !slave.canRead() : !slave.canWrite())
        throw Error(ErrorKind::Settings, "The slave of {} has no ports for {}.", quote(slave.name),
                    onlyReads(action) ? "reading" : "writing");
    if (offset >= slave.window())
        throw Error(ErrorKind::Settings, "The offset {:#x} is past what {} reaches with its {}.",
                    offset, quote(slave.name), counted(slave.addressBits(), "bit"));
    if (slave.pins.isAvalon != 0 && offset % slave.pitch() != 0)
        throw Error(ErrorKind::Settings,
                    "The offset {:#x} is not a multiple of {}. Offsets count bytes, though {} "
                    "counts words.",
                    offset, slave.pitch(), quote(slave.name));

    const bool isWide =
        action.kind == Action::Kind::Write && action.value.kind == Operand::Kind::Number;
    const unsigned bits = slave.bitsAt(offset);
    return {.read =
                [this, &slave, offset] {
                    return slave.valueIn(
                        ask_(slave.agent, bodyOf(slave.read(offset)), slave.describe(true, offset)),
                        offset);
                },
            .write =
                [this, &slave, offset](uint64_t word, uint64_t value) {
                    const uint64_t at = offset + word * slave.pitch();
                    ask_(slave.agent, bodyOf(slave.write(at, value)), slave.describe(false, at));
                },
            .bits = bits == 64 && !isWide ? 32 : bits,
            .words = ceilDiv(slave.window() - offset, slave.pitch())};
}

uint64_t RtlTarget::askPorts(const harness::PortAccess& access)
{
    return ask_(run_.binding().portAgent, bodyOf(access), {});
}

Flow RtlTarget::wait(std::chrono::milliseconds duration)
{
    const auto milliseconds =
        static_cast<uint64_t>(std::min(duration, kLongestSimulatedWait).count());
    askPorts({.kind = harness::PortAccess::Kind::Wait,
              .value = milliseconds * run_.binding().clocks.front().hertz / 1000});
    return services_.waiter.checkpoint();
}

} // namespace axv
