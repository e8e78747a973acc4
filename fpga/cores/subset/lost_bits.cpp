#include "fpga/cores/subset/lost_bits.h"

#include <algorithm>

namespace axv::subset {

std::optional<DesignFinding> findLostBits(std::string_view name, const Remap& remap,
                                          const BusFormat& input)
{
    const auto takesAny = [&remap](unsigned first, unsigned end) {
        return std::ranges::any_of(remap, [=](const BitField& field) {
            return field.source && *field.source < end && first < *field.source + field.bits;
        });
    };
    if (input.runOnWidth != 0)
        return std::nullopt;
    unsigned keptPixels = 0;
    std::optional<unsigned> lostTopBit;
    for (unsigned pixel = 0; pixel < input.pixelsPerClock; ++pixel) {
        bool isKept = false;
        unsigned end = pixel * input.pixelBits();
        for (size_t index = 0; index < input.order.size(); ++index) {
            const unsigned first = end;
            end += input.slotBits(index);
            if (input.order[index] == Slot::Unused)
                continue;
            if (takesAny(end - 1, end))
                isKept = true;
            else if (!lostTopBit && takesAny(first, end))
                lostTopBit = end - 1;
        }
        keptPixels += isKept ? 1 : 0;
    }

    DesignFinding finding{.severity = DesignFinding::Severity::Error, .core = std::string(name)};
    if (keptPixels != 0 && keptPixels < input.pixelsPerClock) {
        finding.kind = "pixels-lost";
        finding.message = fmt::format(
            "Its input has {} pixels a clock, and it passes on only {}: the others are lost. Build "
            "the cores on both sides for the same number of pixels a clock.",
            input.pixelsPerClock, keptPixels);
    } else if (lostTopBit) {
        finding.kind = "top-bits-lost";
        finding.message = fmt::format(
            "It passes on the low bits of a component without tdata[{}], the top one, so a ramp "
            "becomes a sawtooth. To narrow a component, keep its top bits.",
            *lostTopBit);
    } else {
        return std::nullopt;
    }
    return finding;
}

} // namespace axv::subset
