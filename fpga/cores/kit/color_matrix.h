#pragma once

#include <array>
#include <cstdint>

#include "fpga/cores/kit/sample_line.h"
#include "fpga/video/colorimetry.h"

namespace axv {

/// A row for each lane of the output: its factors for the input's three lanes, and then its offset.
template <typename Number>
using LaneMatrix = std::array<std::array<Number, 4>, 3>;

/// What keeps the picture from one bus to the other, whose components have the same width. Between
/// two of RGB, or two of YUV, it only reorders. Alternating chroma counts as two lanes.
LaneMatrix<double> matrixBetween(const BusFormat& from, const VideoFormat& input,
                                 const BusFormat& to, const VideoFormat& output);

/// With factors in which 1 is 1 << `shift`. Each offset makes up for the rounding of its factors
/// in the middle of the range, so grey keeps no tint.
LaneMatrix<int32_t> fixedPoint(const LaneMatrix<double>& matrix, unsigned shift, unsigned bits);

/// A matrix as a core applies it: the sums are rounded to the nearest, and then limited.
struct FixedMatrix {
    LaneMatrix<int32_t> rows{}; // Factors have at most 16 bits.
    unsigned shift = 0;
    uint16_t least = 0;
    uint16_t most = 0;

    /// For samples of `bits`.
    void apply(const LaneRows& input, const LaneRows& output, size_t pixels, unsigned bits) const;
};

/// The lowest `bits` of a register, in two's complement.
constexpr int32_t signedIn(uint32_t word, unsigned bits)
{
    return static_cast<int32_t>(word << (32 - bits)) >> (32 - bits);
}

} // namespace axv
