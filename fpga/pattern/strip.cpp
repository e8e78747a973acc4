#include "fpga/pattern/strip.h"

#include <algorithm>

#include "fpga/base/bits.h"
#include "fpga/pattern/pattern_kernels.h"

namespace axv {

namespace {

/// Whole vectors, whatever the size of a group.
constexpr unsigned kBrushGroups = 4 * kCacheLineBytes;

} // namespace

Strip::Strip(const RowLayout& row, unsigned line, unsigned width)
    : layout_(row), line_(line), width_(width), rowBytes_(row.rowBytes(width))
{
    std::erase_if(layout_.samples, [line](const Sample& sample) {
        return sample.y != line || sample.component >= Component::Alpha;
    });
}

void Strip::paint(uint8_t* row, unsigned begin, unsigned end, const Ink& ink) const
{
    forEachSample(begin, end, [&](const Sample& sample, unsigned /*x*/, size_t offset) {
        const auto component = static_cast<size_t>(sample.component);
        const uint32_t kept = readBits(row, offset, sample.bits) & ink.keep[component];
        writeBits(row, offset, sample.bits, kept ^ ink.flip[component]);
    });
}

Brush::Brush(const Strip& strip)
    : keep_(size_t{kBrushGroups} * strip.layout().groupBytes, 0xff), flip_(keep_.size())
{
    load(strip, ink_);
}

void Brush::paint(const Strip& strip, uint8_t* row, unsigned begin, unsigned end, const Ink& ink)
{
    const RowLayout& layout = strip.layout();
    const unsigned firstGroup = ceilDiv(begin, layout.groupPixels);
    const unsigned endGroup = end / layout.groupPixels;
    if (firstGroup >= endGroup)
        return strip.paint(row, begin, end, ink);

    if (ink != ink_)
        load(strip, ink);
    strip.paint(row, begin, firstGroup * layout.groupPixels, ink);
    for (size_t group = firstGroup; group < endGroup; group += kBrushGroups) {
        const size_t groups = std::min<size_t>(kBrushGroups, endGroup - group);
        keepAndFlip(row + group * layout.groupBytes, groups * layout.groupBytes, keep_.data(),
                    flip_.data());
    }
    strip.paint(row, endGroup * layout.groupPixels, end, ink);
}

void Brush::load(const Strip& strip, const Ink& ink)
{
    const unsigned pixels = kBrushGroups * strip.layout().groupPixels;
    strip.paint(keep_.data(), 0, pixels, {.flip = ink.keep});
    strip.paint(flip_.data(), 0, pixels, {.flip = ink.flip});
    ink_ = ink;
}

} // namespace axv
