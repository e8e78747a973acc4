#include "tests/unit/pattern/picture_samples.h"

#include "fpga/base/bits.h"
#include "fpga/pattern/pattern_generator.h"

namespace axv::test {

PictureSamples::PictureSamples(std::string_view format, unsigned width, unsigned height,
                               const PatternSettings& settings, uint64_t frame,
                               const Colorimetry& colorimetry)
    : width_(width)
{
    const PixelFormat* pixels = findPixelFormat(format);
    FrameBuffer buffer(pixels->layout, width, height);
    const FrameView view = buffer.view();
    PatternGenerator(
        {.pixels = pixels, .width = width, .height = height, .colorimetry = colorimetry})
        .draw(settings, frame, view);

    for (const RowLayout& row : pixels->layout.rows) {
        const Sample& sample = row.samples[0];
        std::vector<int>& plane = planes_.at(static_cast<size_t>(sample.component));
        for (unsigned y = 0; y < height; ++y) {
            for (size_t x = 0; x < width; ++x)
                plane.push_back(static_cast<int>(
                    readBits(view.row(row.plane, y), x * row.groupBytes * 8, sample.bits)));
        }
    }
}

} // namespace axv::test
