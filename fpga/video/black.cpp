#include "fpga/video/black.h"

#include <algorithm>

#include "fpga/video/repacker.h"

namespace axv {

void fillBlack(const FrameView& target, ColorRange range)
{
    const ColorFamily family = target.layout->family;
    const bool limited =
        range == ColorRange::Limited || (range == ColorRange::Unknown && isYuv(family));

    // Eight bits are enough: a deeper black is the same value with zeros below it.
    FrameBuffer band(planarLayout(family, 8), target.width, target.layout->bandLines());
    const FrameView source = band.view();
    for (unsigned plane = 0; plane < source.layout->planeCount(); ++plane) {
        const uint8_t level = isYuv(family) && plane > 0 ? 128 : limited ? 16 : 0;
        for (unsigned row = 0; row < source.layout->rowCount(plane, source.height); ++row)
            std::fill_n(source.row(plane, row), source.layout->rowBytes(plane, source.width),
                        level);
    }

    const Repacker repacker(*source.layout, *target.layout, target.width);
    for (unsigned y = 0; y < target.height; ++y)
        repacker.repackLine(ConstFrameView(source).band(0), target.band(y), y);
}

} // namespace axv
