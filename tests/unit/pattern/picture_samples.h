#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "fpga/pattern/pattern_settings.h"
#include "fpga/video/colorimetry.h"

namespace axv::test {

/// A drawn frame, as the code values of its colour components.
class PictureSamples {
public:
    /// `format` has a plane for each component, and does not subsample.
    PictureSamples(std::string_view format, unsigned width, unsigned height,
                   const PatternSettings& settings, uint64_t frame = 0,
                   const Colorimetry& colorimetry = {});

    int at(unsigned x, unsigned y, unsigned component = 0) const
    {
        return planes_[component][y * width_ + x];
    }
    std::array<int, 3> pixel(unsigned x, unsigned y) const
    {
        return {at(x, y, 0), at(x, y, 1), at(x, y, 2)};
    }
    /// Line after line.
    const std::vector<int>& plane(unsigned component = 0) const { return planes_[component]; }

private:
    unsigned width_;
    std::array<std::vector<int>, 3> planes_;
};

} // namespace axv::test
