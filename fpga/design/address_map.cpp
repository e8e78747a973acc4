#include "fpga/design/address_map.h"

#include <algorithm>

#include "fpga/base/text.h"

namespace axv {

std::optional<AddressRange> registerWindowOf(const Netlist& netlist, const VivadoModule& module)
{
    if (netlist.processor() == nullptr)
        return std::nullopt;
    const std::vector<VivadoRange>& ranges = netlist.processor()->ranges;
    const auto found = std::ranges::find(ranges, module.instance, &VivadoRange::instance);
    return found != ranges.end() ? std::optional(found->addresses) : std::nullopt;
}

std::vector<AddressRange> memoryReachOf(const VivadoModule& dma, const ChannelSpec& channel)
{
    // A channel's stream and its memory interface end alike, as in MM2S.
    const std::string side = lowercase(split(channel.vivadoInterface, '_').back());
    std::vector<AddressRange> reach;
    for (const VivadoRange& range : dma.ranges) {
        if (mentions(range.block, {"ddr"}) && std::ranges::count(reach, range.addresses) == 0 &&
            (range.masterInterface.empty() || dma.interface(channel.vivadoInterface) == nullptr ||
             mentions(range.masterInterface, {side})))
            reach.push_back(range.addresses);
    }
    std::ranges::sort(reach, {}, &AddressRange::first);
    return reach;
}

} // namespace axv
