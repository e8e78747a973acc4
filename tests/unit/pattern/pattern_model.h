#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "fpga/pattern/pattern_settings.h"
#include "fpga/video/colorimetry.h"

namespace axv::test {

/// docs/patterns.md, a sample at a time. It shares no code with the generator.
class PatternModel {
public:
    PatternModel(ColorFamily family, const Colorimetry& colorimetry, unsigned width,
                 unsigned height, const PatternSettings& settings, uint64_t frame);

    /// Component `c` of `d` bits, where a passed-through picture has `input`.
    int64_t sample(int64_t x, int64_t y, int c, int d, int64_t input) const;

private:
    using Rgb = std::array<long double, 3>;

    int64_t code(const Rgb& rgb, int c, int d) const;
    int64_t bar(int64_t index, int c, int d) const;
    int64_t pattern(int64_t x, int64_t y, int c, int d) const;
    int64_t zonePlate(int64_t x, int64_t y, int c, int d) const;
    int64_t moved(int64_t modulus) const;
    bool inBox(int64_t position, int64_t size) const;
    int64_t boxCode(int c, int d) const;
    int64_t random(int64_t x, int c, uint32_t line) const;
    int64_t noise(int64_t x, int64_t y, int c, int d) const;
    bool isChroma(int c) const { return c > 0 && family_ != ColorFamily::Rgb; }

    ColorFamily family_;
    bool full_;
    ColorMatrix matrix_;
    int64_t width_;
    int64_t height_;
    PatternSettings settings_;
    uint64_t frame_;
    std::vector<uint16_t> column_;
};

} // namespace axv::test
