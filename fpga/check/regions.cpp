#include "fpga/check/regions.h"

#include <algorithm>
#include <array>
#include <climits>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

Rectangle parseRectangle(std::string_view text)
{
    const std::vector<std::string_view> cells = split(text, ',');
    std::array<unsigned, 4> numbers{};
    for (size_t index = 0; index < numbers.size(); ++index) {
        const auto number =
            cells.size() == numbers.size() ? parseUnsigned(cells[index]) : std::nullopt;
        if (!number || *number > INT_MAX)
            throw Error(ErrorKind::Settings,
                        "ignore takes rectangles as X,Y,W,H, separated by semicolons, and {} is "
                        "not one.",
                        quote(text));
        numbers[index] = static_cast<unsigned>(*number);
    }
    if (numbers[2] == 0 || numbers[3] == 0)
        throw Error(ErrorKind::Settings, "The rectangle {} of ignore is empty.", quote(text));
    return {numbers[0], numbers[1], numbers[2], numbers[3]};
}

} // namespace

Regions::Regions(const CheckSettings& settings) : border_(settings.border)
{
    for (const std::string_view text : split(settings.ignore, ';')) {
        if (!text.empty())
            ignored_.push_back(parseRectangle(text));
    }
}

std::vector<Rectangle> Regions::within(unsigned width, unsigned height) const
{
    for (const Rectangle& each : ignored_) {
        if (each.right() > width || each.bottom() > height)
            throw Error(ErrorKind::Settings,
                        "The rectangle {},{},{},{} of ignore reaches outside the {}x{} picture.",
                        each.x, each.y, each.width, each.height, width, height);
    }
    std::vector<Rectangle> all = ignored_;
    if (const unsigned edge = std::min({border_, width, height}); edge > 0)
        all.insert(all.end(), {{0, 0, width, edge},
                               {0, height - edge, width, edge},
                               {0, 0, edge, height},
                               {width - edge, 0, edge, height}});
    for (unsigned y = 0; y < height; ++y) {
        if (!columnsOutside(all, y, y + 1, width).empty())
            return all;
    }
    throw Error(ErrorKind::Settings, "{} nothing of the {}x{} picture to compare.",
                border_ == 0       ? "ignore leaves"
                : ignored_.empty() ? "border leaves"
                                   : "ignore and border leave",
                width, height);
}

std::vector<Columns> columnsOutside(std::span<const Rectangle> rectangles, unsigned top,
                                    unsigned bottom, unsigned width)
{
    std::vector<Columns> covered;
    for (const Rectangle& each : rectangles) {
        if (each.y < bottom && each.bottom() > top)
            covered.push_back({each.x, each.right()});
    }
    std::ranges::sort(covered, {}, &Columns::begin);
    covered.push_back({width, width});

    std::vector<Columns> outside;
    unsigned x = 0;
    for (const Columns& each : covered) {
        if (each.begin > x)
            outside.push_back({x, each.begin});
        x = std::max(x, each.end);
    }
    return outside;
}

Rectangle samplesUnder(const Rectangle& pixels, unsigned xShift, unsigned yShift)
{
    const unsigned x = pixels.x >> xShift;
    const unsigned y = pixels.y >> yShift;
    return {x, y, ceilDiv(pixels.right(), 1U << xShift) - x,
            ceilDiv(pixels.bottom(), 1U << yShift) - y};
}

void copyRectangles(std::span<const Rectangle> rectangles, const SamplePlanes& from,
                    SamplePlanes& to)
{
    for (unsigned index = 0; index < from.size(); ++index) {
        const SamplePlanes::Plane& plane = from[index];
        for (const Rectangle& each : rectangles) {
            const Rectangle area = samplesUnder(each, plane.xShift, plane.yShift);
            for (unsigned y = area.y; y < area.bottom(); ++y)
                std::copy_n(plane.row(y) + area.x, area.width, to[index].row(y) + area.x);
        }
    }
}

} // namespace axv
