#include "fpga/design/handoff_findings.h"

#include <algorithm>
#include <array>
#include <map>

#include "fpga/base/text.h"

namespace axv {

namespace {

using Severity = DesignFinding::Severity;

constexpr unsigned kWidestVideoPins = 256;

/// The colour that a pin is named for, as in VGA_R, vga_pGreen or blue_out.
std::optional<Slot> colourOfPin(std::string_view pin)
{
    std::string words = " ";
    for (size_t i = 0; i < pin.size(); ++i) {
        const auto isLower = [](char each) { return each >= 'a' && each <= 'z'; };
        const bool isUpper = pin[i] >= 'A' && pin[i] <= 'Z';
        if (isUpper && i > 0 && isLower(pin[i - 1]))
            words += ' ';
        words += isUpper || isLower(pin[i]) ? pin[i] : ' ';
    }
    words += ' ';
    const bool red = mentions(words, {" r ", " red "});
    const bool green = mentions(words, {" g ", " green ", " grn "});
    const bool blue = mentions(words, {" b ", " blue ", " blu "});
    if (std::ranges::count(std::array{red, green, blue}, true) != 1)
        return std::nullopt;
    return red ? Slot::R : green ? Slot::G : Slot::B;
}

std::string_view nameOfColour(Slot slot)
{
    return slot == Slot::R   ? "red"
           : slot == Slot::G ? "green"
           : slot == Slot::B ? "blue"
                             : "padding";
}

const VivadoPort* pixelOutputOf(const VivadoModule& module)
{
    for (const VivadoInterface& each : module.interfaces) {
        if (const auto data = each.ports.find("DATA");
            each.role == VivadoInterface::Role::Source && data != each.ports.end())
            return module.port(data->second);
    }
    return module.port("vid_data");
}

/// Pins that are named for a colour, as a VGA connector's are, must get the top bits of it.
void checkColourPins(const Netlist& netlist, const VivadoModule& module, const BusFormat& bus,
                     std::vector<DesignFinding>& findings)
{
    const VivadoPort* data = pixelOutputOf(module);
    if (data == nullptr || bus.family != ColorFamily::Rgb || bus.pixelsPerClock != 1 ||
        bus.order.empty() || data->width % bus.order.size() != 0 || data->width > kWidestVideoPins)
        return;
    const unsigned bits = data->width / static_cast<unsigned>(bus.order.size());

    std::map<std::string_view, std::pair<unsigned, unsigned>> taken; // The lowest and highest.
    for (unsigned bit = 0; bit < data->width; ++bit) {
        for (const NetBit& load : netlist.loadsOf({&module, data->name, bit})) {
            if (load.module == nullptr)
                taken.try_emplace(load.port, bit, bit).first->second.second = bit;
        }
    }
    for (const auto& [pin, range] : taken) {
        const auto [lowest, highest] = range;
        const auto colour = colourOfPin(pin);
        if (!colour || highest - lowest >= bits)
            continue;
        const auto place = std::ranges::find(bus.order, *colour) - bus.order.begin();
        const unsigned top = static_cast<unsigned>(place + 1) * bits - 1;
        const std::string advice =
            fmt::format("Give it bits {}:{} of {}, not {}:{}.", top, top - (highest - lowest),
                        data->name, highest, lowest);
        if (const Slot own = bus.order[highest / bits]; own != *colour)
            findings.push_back({"wrong-component", Severity::Error, module.instance,
                                fmt::format("The pin {} gets {} in place of {}. {}", pin,
                                            nameOfColour(own), nameOfColour(*colour), advice)});
        if (highest % bits != bits - 1)
            findings.push_back(
                {"top-bits-lost", Severity::Error, module.instance,
                 fmt::format(
                     "The pin {} gets the low bits of a component, and not its top ones, so "
                     "a ramp becomes a sawtooth. {}",
                     pin, advice)});
    }
}

} // namespace

void findWiringMistakes(const Netlist& netlist, Design& design)
{
    for (const Endpoint at : design.endpoints()) {
        const VivadoModule* module = netlist.module(design.instanceAt(at).name);
        if (module == nullptr)
            continue;
        const ChannelSpec& spec = design.specAt(at);
        const Channel& channel = design.channelAt(at);
        if (spec.output == Port::Clocked && !design.fedBy(at) && design.outOf(at) != nullptr)
            checkColourPins(netlist, *module, design.outOf(at)->bus, design.findings);
        const bool movesMemory = spec.input == Port::Memory || spec.output == Port::Memory;
        if (movesMemory && !channel.interrupt)
            design.findings.push_back(
                {"unconnected-interrupt", Severity::Warning, module->instance,
                 fmt::format("Its {}interrupt does not reach the processor. axivideo polls it, but "
                             "Linux's own driver needs one.",
                             spec.name.empty() ? "" : fmt::format("{} channel's ", spec.name))});
        // A DMA says for itself what it cannot do without a reset.
        if (spec.reset == ResetPin::Own && !movesMemory && channel.resetGpio.empty() &&
            module->port("ap_rst_n") != nullptr)
            design.findings.push_back(
                {"no-reset", Severity::Warning, module->instance,
                 "Software cannot reset this HLS core, so a stop within a frame can spoil the next "
                 "run. Drive its ap_rst_n from a GPIO."});
    }
}

} // namespace axv
