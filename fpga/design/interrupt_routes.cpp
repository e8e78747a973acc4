#include "fpga/design/interrupt_routes.h"

#include <algorithm>

#include "fpga/base/text.h"
#include "fpga/design/address_map.h"

namespace axv {

namespace {

constexpr unsigned kMostControllersInARow = 4;
constexpr unsigned kBankInputs = 8;

/// As a device tree counts: the GIC's number less 32.
std::optional<unsigned> numberAtProcessor(const NetBit& input)
{
    if (input.port == "pl_ps_irq0" || input.port == "pl_ps_irq1")
        return (input.port.back() == '0' ? 89 : 104) + input.bit;
    if (input.port != "IRQ_F2P" || input.bit >= 2 * kBankInputs)
        return std::nullopt;
    const bool isReversed = input.module->parameters.text("PCW_IRQ_F2P_MODE") == "REVERSE";
    const unsigned line = isReversed ? 2 * kBankInputs - 1 - input.bit : input.bit;
    return line < kBankInputs ? 29 + line : 52 + line - kBankInputs;
}

std::optional<InterruptRoute> routeFrom(const Netlist& netlist, const NetBit& output,
                                        unsigned controllersLeft)
{
    std::optional<NetBit> atController;
    for (const NetBit& load : netlist.loadsOf(output)) {
        if (load.module == nullptr)
            continue;
        if (const auto number = isProcessor(*load.module) ? numberAtProcessor(load) : std::nullopt)
            return InterruptRoute{.number = *number};
        if (isSoftHost(netlist, *load.module) && equalsIgnoringCase(load.port, "interrupt"))
            return InterruptRoute();
        if (load.module->type == "axi_intc" && load.port == "intr" && !atController)
            atController = load;
    }
    if (atController && controllersLeft > 0 &&
        routeFrom(netlist, {atController->module, "irq"}, controllersLeft - 1))
        return InterruptRoute{atController->module->instance, atController->bit};
    return std::nullopt;
}

} // namespace

std::optional<InterruptRoute> interruptRouteOf(const Netlist& netlist, const VivadoModule& module,
                                               const ChannelSpec& channel)
{
    const auto output = std::ranges::find_if(module.ports, [&channel](const VivadoPort& port) {
        return !port.isInput && (channel.vivadoInterrupt.empty()
                                     ? mentions(port.name, {"irq", "interrupt", "irpt"})
                                     : equalsIgnoringCase(port.name, channel.vivadoInterrupt));
    });
    if (output == module.ports.end())
        return std::nullopt;
    return routeFrom(netlist, {&module, output->name}, kMostControllersInARow);
}

} // namespace axv
