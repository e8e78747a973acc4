#include "fpga/design/address_map.h"

#include <algorithm>

#include "fpga/base/text.h"

namespace axv {

std::optional<AddressRange> registerWindowOf(const Netlist& netlist, const VivadoModule& module)
{
    for (const VivadoModule& host : netlist.handoff().modules) {
        if (&host != netlist.processor() && !isSoftHost(netlist, host))
            continue;
        const auto found = std::ranges::find(host.ranges, module.instance, &VivadoRange::instance);
        if (found != host.ranges.end())
            return found->addresses;
    }
    return std::nullopt;
}

bool isSoftHost(const Netlist& netlist, const VivadoModule& module)
{
    return netlist.processor() == nullptr &&
           (module.type == "microblaze" || module.type == "microblaze_riscv");
}

std::vector<AddressRange> memoryReachOf(const VivadoModule& dma, const ChannelSpec& channel)
{
    // A channel's stream and its memory interface end alike, as in MM2S.
    const std::string side = lowercase(split(channel.vivadoInterface, '_').back());
    std::vector<AddressRange> reach;
    for (const VivadoRange& range : dma.ranges) {
        // "memaddr" is the DDR behind the memory controller of the 7 series.
        if (mentions(range.block, {"ddr", "memaddr"}) &&
            std::ranges::count(reach, range.addresses) == 0 &&
            (range.masterInterface.empty() || dma.interface(channel.vivadoInterface) == nullptr ||
             mentions(range.masterInterface, {side})))
            reach.push_back(range.addresses);
    }
    std::ranges::sort(reach, {}, &AddressRange::first);
    return reach;
}

} // namespace axv
