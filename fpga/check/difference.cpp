#include "fpga/check/difference.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "fpga/check/png.h"

namespace axv {

namespace {

uint16_t distance(uint16_t left, uint16_t right)
{
    return static_cast<uint16_t>(std::max(left, right) - std::min(left, right));
}

/// Sets `marks` to 1 for each pixel of the line that differs, and to 0 for the others.
void markLine(const PicturePair& pair, unsigned line, std::vector<uint8_t>& marks)
{
    const size_t width = pair.expected.width();
    const unsigned tolerance = pair.tolerance;
    marks.assign(width, 0);
    uint8_t* out = marks.data();
    for (unsigned index = 0; index < pair.expected.size(); ++index) {
        const SamplePlanes::Plane& plane = pair.expected[index];
        const uint16_t* expected = plane.row(line >> plane.yShift);
        const uint16_t* observed = pair.observed[index].row(line >> plane.yShift);
        const auto mark = [&](unsigned shift) {
            for (size_t x = pair.firstPixel; x < width; ++x)
                out[x] |= static_cast<uint8_t>(
                    distance(expected[x >> shift], observed[x >> shift]) > tolerance);
        };
        // With a constant shift the loop vectorises.
        plane.xShift == 0 ? mark(0) : mark(1);
    }
}

void describeFirst(const PicturePair& pair, unsigned pixel, unsigned line, Difference& difference)
{
    difference.line = line;
    difference.pixel = pixel;
    for (unsigned index = 0; index < pair.expected.size(); ++index) {
        const uint16_t expected = pair.expected[index].at(pixel, line);
        const uint16_t observed = pair.observed[index].at(pixel, line);
        if (distance(expected, observed) > pair.tolerance) {
            difference.component = pair.expected[index].name;
            difference.expected = expected;
            difference.observed = observed;
            return;
        }
    }
}

} // namespace

Difference findDifference(const PicturePair& pair)
{
    Difference difference;
    std::vector<uint8_t> marks;
    for (unsigned line = 0; line < pair.expected.height(); ++line) {
        markLine(pair, line, marks);
        const unsigned count = std::accumulate(marks.begin(), marks.end(), 0U);
        if (count > 0 && difference.pixels == 0) {
            const auto first = std::find(marks.begin(), marks.end(), 1) - marks.begin();
            describeFirst(pair, static_cast<unsigned>(first), line, difference);
        }
        difference.pixels += count;
    }
    return difference;
}

void writeDiffImage(const std::string& path, const PicturePair& pair)
{
    const SamplePlanes& observed = pair.observed;
    const SamplePlanes::Plane& brightness = observed[observed.family() == ColorFamily::Rgb ? 1 : 0];
    FrameBuffer image(planarLayout(ColorFamily::Rgb, 8), observed.width(), observed.height());
    const FrameView view = image.view();
    std::vector<uint8_t> marks;
    for (unsigned y = 0; y < view.height; ++y) {
        markLine(pair, y, marks);
        for (unsigned x = 0; x < view.width; ++x) {
            const auto grey =
                static_cast<uint8_t>(brightness.at(x, y) * kDiffImageWhite / brightness.most());
            view.row(0, y)[x] = marks[x] != 0 ? 0xff : grey;
            view.row(1, y)[x] = view.row(2, y)[x] = marks[x] != 0 ? 0 : grey;
        }
    }
    writePng(path, view);
}

} // namespace axv
