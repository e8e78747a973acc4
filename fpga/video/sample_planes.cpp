#include "fpga/video/sample_planes.h"

namespace axv {

namespace {

Layout wordsFor(const Layout& layout)
{
    Layout words = planarLayout(layout.family, 16, layout.bits(Component::Alpha) > 0);
    for (RowLayout& row : words.rows)
        row.samples[0].bits = static_cast<uint8_t>(layout.bits(row.samples[0].component));
    return words;
}

std::string_view nameOf(Component component, ColorFamily family)
{
    constexpr std::array<std::string_view, 4> kRgb{"R", "G", "B", "A"};
    constexpr std::array<std::string_view, 4> kYuv{"Y", "Cb", "Cr", "A"};
    return (family == ColorFamily::Rgb ? kRgb : kYuv)[static_cast<size_t>(component)];
}

} // namespace

SamplePlanes::SamplePlanes(const Layout& layout, unsigned width, unsigned height)
    : buffer_(wordsFor(layout), width, height), view_(buffer_.view()),
      unpacker_(layout, *view_.layout, width), count_(view_.layout->planeCount())
{
    const Layout& words = *view_.layout;
    for (const RowLayout& row : words.rows) {
        const Sample& sample = row.samples[0];
        planes_[row.plane] = {.component = sample.component,
                              .name = nameOf(sample.component, words.family),
                              .bits = sample.bits,
                              .xShift = row.groupPixels - 1,
                              .yShift = words.bandLines() - row.rowsPerBand,
                              .width = ceilDiv(width, row.groupPixels),
                              .height = words.rowCount(row.plane, height),
                              .samples = reinterpret_cast<uint16_t*>(view_.planes[row.plane]),
                              .pitch = view_.strides[row.plane] / 2};
    }
}

SamplePlanes::SamplePlanes(const ConstFrameView& picture)
    : SamplePlanes(*picture.layout, picture.width, picture.height)
{
    load(picture);
}

} // namespace axv
