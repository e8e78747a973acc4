#include "fpga/files/read_hints.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/stream/receive_plan.h"

namespace axv {

BeatPacking ReadHints::packing(unsigned tdataBits) const
{
    if (bus.pixelLayout.empty())
        return {std::max(pixelsPerClock, 1U)};
    return packingOf(BusSettings{.tdataWidth = tdataBits}.orElse(bus));
}

ReadHints readHintsFor(const BusSettings& properties, const VideoHints& fixed)
{
    ReadHints hints{.tdataWidth = properties.tdataWidth,
                    .tdataWidthIsFixed = properties.tdataWidth != 0,
                    .pixelsPerClock = std::max(properties.pixelsPerClock, 1U),
                    .width = fixed.width,
                    .height = fixed.height,
                    .clocked = properties.protocol == Protocol::Clocked,
                    .bus = properties};
    const auto family = fixed.pixels ? fixed.pixels->layout.family : familyOf(properties.format);
    if (isIntel(properties.protocol) && family == ColorFamily::Yuv420)
        hints.pixelsPerClock *= 2;
    if (fixed.height && fixed.scan.value_or(Scan::Progressive) != Scan::Progressive)
        hints.height = *fixed.height / 2;
    if (!hints.tdataWidthIsFixed)
        hints.tdataWidth = impliedTdataWidth(properties, fixed);
    return hints;
}

void checkRadix(unsigned radix)
{
    if (radix != 0 && radix != 2 && radix != 10 && radix != 16)
        throw Error(ErrorKind::Settings, "radix is 2, 10 or 16, and not {}.", radix);
}

} // namespace axv
