#pragma once

#include <span>
#include <vector>

#include "fpga/check/check_settings.h"
#include "fpga/check/rectangle.h"
#include "fpga/video/sample_planes.h"

namespace axv {

/// The parts of each picture that `ignore` and `border` leave out.
class Regions {
public:
    /// Throws if `ignore` is malformed.
    explicit Regions(const CheckSettings& settings);

    /// Throws if a rectangle lies outside such a picture, or nothing of it is left.
    std::vector<Rectangle> within(unsigned width, unsigned height) const;

private:
    std::vector<Rectangle> ignored_;
    unsigned border_;
};

/// Some neighbouring columns.
struct Columns {
    unsigned begin = 0;
    unsigned end = 0;
};

/// The columns that no rectangle touches in any row from `top` to before `bottom`.
std::vector<Columns> columnsOutside(std::span<const Rectangle> rectangles, unsigned top,
                                    unsigned bottom, unsigned width);

/// The samples of a subsampled plane that colour any pixel of the rectangle.
Rectangle samplesUnder(const Rectangle& pixels, unsigned xShift, unsigned yShift);

/// Makes the two pictures the same within the rectangles.
void copyRectangles(std::span<const Rectangle> rectangles, const SamplePlanes& from,
                    SamplePlanes& to);

} // namespace axv
