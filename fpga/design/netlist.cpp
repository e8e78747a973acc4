#include "fpga/design/netlist.h"

#include <algorithm>

#include <fmt/format.h>

#include "fpga/base/text.h"

namespace axv {

namespace {

/// More than any design has, so that a ring of glue ends.
constexpr unsigned kMostGlueInARow = 32;
constexpr size_t kMostLoads = 4096;
constexpr unsigned kMostConcatInputs = 128;

bool isSlice(const VivadoModule& module)
{
    return module.type == "xlslice" || module.type == "ilslice";
}

bool isConcat(const VivadoModule& module)
{
    return module.type == "xlconcat" || module.type == "ilconcat";
}

bool isClockBuffer(const VivadoModule& module)
{
    return module.type == "util_ds_buf" && module.port("BUFG_I") != nullptr;
}

unsigned lowestBitOf(const VivadoModule& slice)
{
    return static_cast<unsigned>(slice.parameters.number("DIN_TO").value_or(0));
}

/// The lowest first.
std::vector<const VivadoPort*> inputsOf(const VivadoModule& concat)
{
    std::vector<const VivadoPort*> inputs;
    for (unsigned i = 0; i < kMostConcatInputs; ++i) {
        const VivadoPort* input = concat.port(fmt::format("In{}", i));
        if (input == nullptr)
            break;
        inputs.push_back(input);
    }
    return inputs;
}

/// The input of a piece of glue that one of its outputs comes from.
std::optional<NetBit> inputBehind(const NetBit& output)
{
    const VivadoModule& glue = *output.module;
    if (isSlice(glue))
        return NetBit{&glue, "Din", output.bit + lowestBitOf(glue)};
    if (isClockBuffer(glue))
        return NetBit{&glue, "BUFG_I", output.bit};
    unsigned bit = output.bit;
    for (const VivadoPort* input : inputsOf(glue)) {
        if (bit < input->width)
            return NetBit{&glue, input->name, bit};
        bit -= input->width;
    }
    return std::nullopt;
}

std::optional<NetBit> outputBeyond(const NetBit& input)
{
    const VivadoModule& glue = *input.module;
    if (isClockBuffer(glue))
        return NetBit{&glue, "BUFG_O", input.bit};
    if (isSlice(glue)) {
        const unsigned lowest = lowestBitOf(glue);
        if (input.bit < lowest || input.bit > glue.parameters.number("DIN_FROM").value_or(0))
            return std::nullopt;
        return NetBit{&glue, "Dout", input.bit - lowest};
    }
    unsigned below = 0;
    for (const VivadoPort* each : inputsOf(glue)) {
        if (each->name == input.port)
            return NetBit{&glue, "dout", below + input.bit};
        below += each->width;
    }
    return std::nullopt;
}

bool passesWires(const VivadoModule* module)
{
    return module != nullptr && (isSlice(*module) || isConcat(*module) || isClockBuffer(*module));
}

} // namespace

bool mentions(std::string_view name, std::initializer_list<std::string_view> words)
{
    const std::string text = lowercase(name);
    return std::ranges::any_of(
        words, [&text](std::string_view word) { return text.find(word) != std::string::npos; });
}

bool isProcessor(const VivadoModule& module)
{
    return module.type == "processing_system7" || module.type == "zynq_ultra_ps_e";
}

bool isGlue(const VivadoModule& module)
{
    return passesWires(&module) || module.type == "xlconstant" || module.type == "ilconstant";
}

Netlist::Netlist(const Handoff& handoff) : handoff_(handoff)
{
    for (const VivadoModule& each : handoff.modules) {
        modules_.try_emplace(each.instance, &each);
        if (processor_ == nullptr && isProcessor(each))
            processor_ = &each;
    }
}

const VivadoModule* Netlist::module(std::string_view instance) const
{
    const auto found = modules_.find(instance);
    return found != modules_.end() ? found->second : nullptr;
}

std::optional<NetBit> Netlist::neighbourOf(const NetBit& input) const
{
    const VivadoPort* own = input.module->port(input.port);
    if (own == nullptr)
        return std::nullopt;
    std::optional<NetBit> pin;
    for (const VivadoPin& other : own->connections) {
        const VivadoModule* owner = module(other.instance);
        const VivadoPort* port = owner != nullptr ? owner->port(other.port) : nullptr;
        if (owner == nullptr)
            pin = NetBit{nullptr, other.port, input.bit};
        else if (port != nullptr && !port->isInput && input.bit < port->width)
            return NetBit{owner, port->name, input.bit};
    }
    return pin;
}

std::optional<NetBit> Netlist::driverOf(const NetBit& input) const
{
    std::optional<NetBit> driver = neighbourOf(input);
    for (unsigned i = 0; driver && passesWires(driver->module); ++i) {
        const auto behind = i < kMostGlueInARow ? inputBehind(*driver) : std::nullopt;
        driver = behind ? neighbourOf(*behind) : std::nullopt;
    }
    return driver;
}

std::vector<NetBit> Netlist::loadsOf(const NetBit& output) const
{
    std::vector<NetBit> loads;
    std::vector<NetBit> outputs{output};
    for (size_t i = 0; i < outputs.size() && outputs.size() + loads.size() < kMostLoads; ++i) {
        const NetBit from = outputs[i];
        const VivadoPort* own = from.module->port(from.port);
        if (own == nullptr)
            continue;
        for (const VivadoPin& other : own->connections) {
            const NetBit load{module(other.instance), other.port, from.bit};
            const VivadoPort* port =
                load.module != nullptr ? load.module->port(load.port) : nullptr;
            if (port != nullptr && from.bit >= port->width)
                continue;
            if (!passesWires(load.module))
                loads.push_back(load);
            else if (const auto beyond = outputBeyond(load))
                outputs.push_back(*beyond);
        }
    }
    return loads;
}

} // namespace axv
