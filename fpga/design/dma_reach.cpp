#include "fpga/design/dma_reach.h"

#include <algorithm>
#include <limits>

#include "fpga/base/join.h"

namespace axv {

std::optional<std::vector<AddressRange>> reachOf(const Design& design, Endpoint dma)
{
    std::optional<std::vector<AddressRange>> stated = design.channelAt(dma).reach;
    if (!stated)
        return std::nullopt;
    const unsigned bits =
        design.instanceAt(dma).core->dma(dma.channel, design.wiringOf(dma.core)).addressBits;
    const uint64_t top = std::numeric_limits<uint64_t>::max() >> (64 - std::clamp(bits, 32U, 64U));

    std::ranges::sort(*stated, {}, &AddressRange::first);
    std::vector<AddressRange> ranges;
    for (const AddressRange& range : *stated) {
        const uint64_t last = std::min(range.last, top);
        if (range.first > last)
            continue;
        if (!ranges.empty() && (range.first == 0 || range.first - 1 <= ranges.back().last))
            ranges.back().last = std::max(ranges.back().last, last);
        else
            ranges.push_back({range.first, last});
    }
    if (ranges.empty())
        throw Error(ErrorKind::Settings,
                    "{} can reach no memory. Assign it some in Vivado's address editor.",
                    design.describe(dma));
    return ranges;
}

std::string toString(const std::vector<AddressRange>& ranges)
{
    std::vector<std::string> texts;
    texts.reserve(ranges.size());
    for (const AddressRange& range : ranges)
        texts.push_back(fmt::format("0x{:x}-0x{:x}", range.first, range.last));
    return join(texts, " and ");
}

} // namespace axv
