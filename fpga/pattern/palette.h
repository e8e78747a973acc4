#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "fpga/video/colorimetry.h"

namespace axv {

inline constexpr unsigned kColorComponents = 3;

/// Code values in the order of Component. Grey video uses only the first.
using Color = std::array<uint16_t, kColorComponents>;

inline constexpr uint32_t kRgbBlack = 0x000000;
inline constexpr uint32_t kRgbWhite = 0xffffff;

/// Turns colours into the code values of one family, depth and colorimetry, in exact arithmetic.
class Palette {
public:
    /// What `colorimetry` leaves unknown is the default for a picture of that `height`.
    Palette(const Layout& layout, const Colorimetry& colorimetry, unsigned height);

    ColorFamily family() const { return family_; }
    unsigned bits(unsigned component) const { return bits_[component]; }
    unsigned depth() const { return *std::max_element(bits_.begin(), bits_.end()); }
    bool isChroma(unsigned component) const { return family_ != ColorFamily::Rgb && component > 0; }

    /// The colour 0xRRGGBB.
    Color color(uint32_t rgb) const;
    /// From black at 0 to white at 65535.
    Color grey(uint16_t level) const;

    /// BOX_COLOR for 0xRRGGBB, and the colour that a value of BOX_COLOR stands for.
    uint32_t toRegister(uint32_t rgb) const;
    Color fromRegister(uint32_t value) const;

private:
    /// `red`, `green` and `blue` are fractions of `whole`.
    Color encode(int64_t red, int64_t green, int64_t blue, int64_t whole) const;
    uint16_t quantise(unsigned component, int64_t numerator, int64_t denominator) const;
    unsigned registerShift(unsigned component) const;

    ColorFamily family_;
    std::array<unsigned, kColorComponents> bits_{};
    bool fullRange_ = false;
    ColorMatrix matrix_ = ColorMatrix::Unknown;
};

} // namespace axv
