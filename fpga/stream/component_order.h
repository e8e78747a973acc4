#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/video/layout.h"

namespace axv {

/// What one component's place in a pixel on the bus carries.
enum class Slot : uint8_t {
    R,
    G,
    B,
    Y,
    Cb,
    Cr,
    CbThenCr, // Subsampled chroma, alternating from pixel to pixel.
    CrThenCb,
    Alpha,
    Unused,
    OddY, // The second luma sample of a triple.
};

/// The slots of a pixel, lowest first.
using ComponentOrder = std::vector<Slot>;

/// Parses `component-order`: r, g, b, y, u, v, a (or d, for depth), and x for an unused slot.
/// Subsampled chroma has one slot, named by the sample that comes first, as in "uy" or "uyvy".
/// Throws unless it names each colour component of `family` once.
ComponentOrder parseComponentOrder(std::string_view text, ColorFamily family);

/// The same for Intel's 4:2:0, whose pixel is a triple such as "yuy": two luma samples, the even
/// one lower, and the chroma that alternates from line to line.
ComponentOrder parseTripleOrder(std::string_view text);

/// The family that a component order implies, where it implies one.
std::optional<ColorFamily> familyOfOrder(std::string_view order);

std::string toString(const ComponentOrder& order);

} // namespace axv
