#include "fpga/backend/rtl/binding.h"

#include <algorithm>
#include <map>

#include "fpga/backend/rtl/register_port.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/stream/wires/wire_names.h"

namespace axv {

namespace {

using harness::Drive;
using harness::Pin;

constexpr size_t kMostListed = 40;

Pin pinOf(const std::optional<WireSlice>& slice)
{
    if (!slice)
        return {};
    return {static_cast<uint32_t>(slice->wire), slice->firstBit, slice->bits, slice->inverted};
}

/// A clock, reset or clock enable, by its name.
std::optional<WireName> asControl(const Wire& port)
{
    if (port.width != 1)
        return std::nullopt;
    if (auto name = asControlWire(port.name))
        return name;
    Words words = wordsOf(port.name);
    std::erase_if(words,
                  [](const std::string& word) { return isDecoration(word) || word == "ap"; });
    const bool enables = words == Words{"ce"} || words == Words{"cke"} || words == Words{"acke"};
    return enables ? std::optional(WireName{.role = WireRole::ClockEnable}) : std::nullopt;
}

class Binder {
public:
    Binder(const std::string& top, const std::vector<Wire>& ports, const BindingRequest& request)
        : top_(top), ports_(ports), request_(request), bound_(ports.size())
    {
    }

    Binding run();

private:
    bool isFree(size_t port) const
    {
        return ports_[port].direction == Wire::Direction::Input && !bound_[port];
    }

    void bindRegisters();
    FoundStreams bindStream(Side side);
    void describe(Side side, const WireGroup& stream);
    void bindConstants();
    void bindControls();
    void drive(WireRole role, const WireSlice& slice);
    void holdHigh(const WireSlice& slice);
    void summarise();

    const std::string& top_;
    const std::vector<Wire>& ports_;
    const BindingRequest& request_;
    std::vector<bool> bound_;
    Binding binding_;
    std::vector<std::string> streams_;
    std::map<std::string, std::vector<std::string>> controls_; // By what they are.
};

Binding Binder::run()
{
    bindRegisters();
    if (request_.needsInput)
        bindStream(Side::Input);
    const FoundStreams outputs = bindStream(Side::Output);
    bindConstants();
    // An output that nobody takes could hold up the one that is wanted.
    for (const WireGroup& other : outputs.others) {
        if (other.has(WireRole::Tready) && (isFree(other[WireRole::Tready]->wire) ||
                                            ports_[other[WireRole::Tready]->wire].width > 1))
            holdHigh(*other[WireRole::Tready]);
    }
    bindControls();
    summarise();
    return std::move(binding_);
}

void Binder::bindRegisters()
{
    const std::vector<RegisterPort> found = findRegisterPorts(ports_);
    std::vector<std::string> names;
    for (const RegisterPort& port : found) {
        names.push_back(quote(port.name));
        for (const size_t index : port.ports)
            bound_[index] = true;
    }
    if (request_.writes.empty()) {
        if (!found.empty())
            controls_["AXI4-Lite, idle without registers, at"] = names;
        return;
    }
    if (found.empty())
        throw Error(
            ErrorKind::Settings,
            "registers needs an AXI4-Lite slave, with awaddr, awvalid, wdata and wvalid, and "
            "{} has none. Its inputs are {}.",
            quote(top_), listPorts(ports_, Wire::Direction::Input));
    if (found.size() > 1)
        throw Error(ErrorKind::Settings,
                    "registers needs one AXI4-Lite slave, and {} has several: those of {}.",
                    quote(top_), join(names, " and "));
    binding_.pins.registers = found.front().pins;
    for (const harness::RegisterWrite& write : request_.writes)
        binding_.writes.push_back(fittedTo(found.front(), write));
    controls_["AXI4-Lite at"] = names;
}

FoundStreams Binder::bindStream(Side side)
{
    FoundStreams found = findStream(top_, ports_, request_.signals, side);
    const WireGroup& stream = found.chosen;
    harness::StreamPins& pins = side == Side::Input ? binding_.pins.input : binding_.pins.output;
    pins = {.data = pinOf(stream[WireRole::Tdata]),
            .valid = pinOf(stream[WireRole::Tvalid]),
            .ready = pinOf(stream[WireRole::Tready]),
            .last = pinOf(stream[WireRole::Tlast]),
            .sof = pinOf(stream[WireRole::Tuser]),
            .keep = pinOf(stream[WireRole::Tkeep])};
    // UG934 leaves the rest of TUSER to the design. A generator's protocol may have to be guessed.
    const bool mayBeIntel =
        isIntel(request_.protocol) || (!request_.needsInput && request_.protocol == Protocol::Auto);
    if (mayBeIntel && pins.sof.bits > 1)
        pins.user1 = {pins.sof.port, pins.sof.firstBit + 1, 1};
    if (request_.protocol == Protocol::IntelFull && pins.user1.bits == 0)
        throw Error(ErrorKind::Settings,
                    "protocol=intel-full marks metapackets with TUSER[1], which {} of {} lacks.",
                    quote(stream.name), quote(top_));

    for (const auto& entry : kWireRoleNames) {
        if (isStreamRole(entry.value) && stream.has(entry.value))
            bound_[stream[entry.value]->wire] = true;
    }
    (side == Side::Input ? binding_.inputName : binding_.outputName) = quote(stream.name);
    describe(side, stream);
    return found;
}

void Binder::describe(Side side, const WireGroup& stream)
{
    std::string text =
        fmt::format("{} {} ({}", side == Side::Input ? "input" : "output", quote(stream.name),
                    counted(stream[WireRole::Tdata]->bits, "bit"));
    for (const WireRole role : {WireRole::Tready, WireRole::Tlast, WireRole::Tuser}) {
        if (!stream.has(role))
            text += fmt::format(", no {}", nameIn(kWireRoleNames, role));
    }
    if (side == Side::Output && !stream.has(WireRole::Tuser))
        text += ", so frames are counted by their lines";
    streams_.push_back(text + ")");

    if (side == Side::Input && !stream.has(WireRole::Tlast) &&
        !isWaived(request_.signals, side, WireRole::Tlast))
        binding_.warnings.push_back(fmt::format(
            "The input stream {} of {} has no tlast, so the design cannot see where a line ends. "
            "If "
            "it has another name, set signals=tlast=NAME; if the design counts pixels, set "
            "signals=in.tlast=none.",
            quote(stream.name), quote(top_)));
}

void Binder::bindConstants()
{
    for (const auto& [name, value] : request_.ports) {
        const auto isNamed = [&wanted = name](const Wire& port) { return port.name == wanted; };
        const auto index = static_cast<size_t>(std::find_if(ports_.begin(), ports_.end(), isNamed) -
                                               ports_.begin());
        if (index == ports_.size() || ports_[index].direction != Wire::Direction::Input)
            throw Error(ErrorKind::Settings, "ports names {}, which is no input of {}. It has {}.",
                        quote(name), quote(top_), listPorts(ports_, Wire::Direction::Input));
        if (bound_[index])
            throw Error(ErrorKind::Settings,
                        "ports names {}, which is driven already: by a bus, or earlier in ports.",
                        quote(name));
        const unsigned width = ports_[index].width;
        if (width < 64 && value >> width != 0)
            throw Error(ErrorKind::Settings, "ports sets {} to {}, but it has only {}.",
                        quote(name), value, counted(width, "bit"));
        binding_.drives.push_back({pinOf(WireSlice{index, 0, width}), Drive::As::Value, value});
        bound_[index] = true;
        controls_["set"].push_back(fmt::format("{}={}", printable(name), value));
    }
}

void Binder::bindControls()
{
    std::vector<WireRole> waived;
    for (const auto& [choice, side] : request_.signals) {
        if (isStreamRole(choice.role))
            continue;
        const auto slice = resolve(choice, ports_);
        if (slice && ports_[slice->wire].direction != Wire::Direction::Input)
            throw Error(ErrorKind::Settings, "{} is an output, so it cannot be driven as a {}.",
                        quote(choice.name), nameIn(kWireRoleNames, choice.role));
        if (slice)
            drive(choice.role, *slice);
        else
            waived.push_back(choice.role);
    }

    for (size_t index = 0; index < ports_.size(); ++index) {
        if (!isFree(index))
            continue;
        const Words words = wordsOf(ports_[index].name);
        const auto name = asControl(ports_[index]);
        if (name && std::find(waived.begin(), waived.end(), name->role) == waived.end())
            drive(name->role, {index, 0, 1, name->inverted});
        else if (std::find(words.begin(), words.end(), "tstrb") != words.end())
            holdHigh({index, 0, ports_[index].width});
    }
}

void Binder::drive(WireRole role, const WireSlice& slice)
{
    if (role == WireRole::ClockEnable)
        return holdHigh(slice);
    binding_.drives.push_back(
        {pinOf(slice), role == WireRole::Clock ? Drive::As::Clock : Drive::As::Reset});
    bound_[slice.wire] = true;
    controls_[role == WireRole::Clock ? "clock"
              : slice.inverted        ? "active-low reset"
                                      : "active-high reset"]
        .push_back(printable(ports_[slice.wire].name));
}

void Binder::holdHigh(const WireSlice& slice)
{
    binding_.drives.push_back({pinOf(slice), Drive::As::Ones});
    bound_[slice.wire] = true;
    controls_["held active"].push_back(toString(slice, ports_));
}

void Binder::summarise()
{
    std::vector<std::string> parts = streams_;
    for (const auto& [kind, names] : controls_)
        parts.push_back(fmt::format("{} {}", kind, join(names, ", ")));
    if (!controls_.contains("clock"))
        parts.emplace_back("no clock (signals=clock=NAME names one)");
    binding_.summary = fmt::format("Simulating {}: {}.", quote(top_), join(parts, "; "));

    std::vector<size_t> free;
    for (size_t index = 0; index < ports_.size(); ++index) {
        if (isFree(index))
            free.push_back(index);
    }
    if (!free.empty())
        binding_.leftLow = fmt::format("Inputs left low, which ports can set: {}.",
                                       listWires(ports_, free, kMostListed));
}

} // namespace

Binding bindPorts(const std::string& top, const std::vector<Wire>& ports,
                  const BindingRequest& request)
{
    return Binder(top, ports, request).run();
}

} // namespace axv
