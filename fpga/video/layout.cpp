#include "fpga/video/layout.h"

#include <algorithm>

#include "fpga/base/arithmetic.h"

namespace axv {

namespace {

const RowLayout& firstRowOf(const Layout& layout, unsigned plane)
{
    return *std::find_if(layout.rows.begin(), layout.rows.end(),
                         [plane](const RowLayout& row) { return row.plane == plane; });
}

} // namespace

std::string_view toString(ColorFamily family)
{
    switch (family) {
    case ColorFamily::Rgb:
        return "RGB";
    case ColorFamily::Yuv444:
        return "YUV 4:4:4";
    case ColorFamily::Yuv422:
        return "YUV 4:2:2";
    case ColorFamily::Yuv420:
        return "YUV 4:2:0";
    case ColorFamily::Mono:
        break;
    }
    return "mono";
}

size_t RowLayout::rowBytes(unsigned width) const
{
    size_t lastGroupBits = 0;
    for (const Sample& sample : samples) {
        if (sample.x < width % groupPixels)
            lastGroupBits = std::max<size_t>(lastGroupBits, sample.offset + sample.bits);
    }
    return size_t{width / groupPixels} * groupBytes + roundUp(ceilDiv(lastGroupBits, 8), wordBytes);
}

unsigned Layout::planeCount() const
{
    return rows.back().plane + 1;
}

size_t Layout::rowBytes(unsigned plane, unsigned width) const
{
    return firstRowOf(*this, plane).rowBytes(width);
}

unsigned Layout::rowCount(unsigned plane, unsigned height) const
{
    return ceilDiv(height * firstRowOf(*this, plane).rowsPerBand, bandLines());
}

uint64_t Layout::frameBytes(unsigned width, unsigned height) const
{
    uint64_t bytes = 0;
    for (unsigned plane = 0; plane < planeCount(); ++plane)
        bytes += uint64_t{rowBytes(plane, width)} * rowCount(plane, height);
    return bytes;
}

unsigned Layout::bits(Component component) const
{
    for (const RowLayout& row : rows) {
        for (const Sample& sample : row.samples) {
            if (sample.component == component)
                return sample.bits;
        }
    }
    return 0;
}

unsigned Layout::depth() const
{
    return std::max({bits(Component::R), bits(Component::G), bits(Component::B)});
}

void addPlane(Layout& layout, RowLayout row)
{
    const Component first = row.samples.front().component;
    const bool fullHeight = first == Component::Y || first == Component::Alpha;
    row.plane = layout.rows.empty() ? 0 : layout.planeCount();
    row.rowsPerBand = fullHeight ? layout.bandLines() : 1;
    for (row.line = 0; row.line < row.rowsPerBand; ++row.line) {
        for (Sample& sample : row.samples)
            sample.y = static_cast<uint8_t>(row.line);
        layout.rows.push_back(row);
    }
}

Layout planarLayout(ColorFamily family, unsigned depth, bool alpha)
{
    Layout layout{.family = family};
    const unsigned bytes = depth > 8 ? 2 : 1;
    const auto add = [&](Component component, unsigned pixels) {
        addPlane(layout,
                 {pixels, bytes, bytes, {{component, 0, 0, static_cast<uint8_t>(depth), 0}}});
    };
    add(Component::Y, 1);
    if (family != ColorFamily::Mono) {
        add(Component::Cb, halvesChromaWidth(family) ? 2 : 1);
        add(Component::Cr, halvesChromaWidth(family) ? 2 : 1);
    }
    if (alpha)
        add(Component::Alpha, 1);
    return layout;
}

} // namespace axv
