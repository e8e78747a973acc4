#include "fpga/cores/kit/color_matrix.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <type_traits>

#include "fpga/video/luma_weights.h"

namespace axv {

namespace {

using RealMatrix = LaneMatrix<double>;

constexpr RealMatrix kUnitMatrix{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

/// `second` after `first`.
RealMatrix composed(const RealMatrix& second, const RealMatrix& first)
{
    RealMatrix result{};
    for (size_t row = 0; row < 3; ++row) {
        result[row][3] = second[row][3];
        for (size_t column = 0; column < 4; ++column) {
            for (size_t i = 0; i < 3; ++i)
                result[row][column] += second[row][i] * first[i][column];
        }
    }
    return result;
}

/// How a bus codes R, G and B of 0 to 1, and the reverse.
struct ColorCoding {
    RealMatrix encode;
    RealMatrix decode;
};

ColorCoding codingOf(const BusFormat& bus, const VideoFormat& video)
{
    const Colorimetry usual = defaultColorimetry(bus.family, video.height);
    const Colorimetry& stated = video.colorimetry;
    const ColorRange range = stated.range != ColorRange::Unknown ? stated.range : usual.range;
    const LumaWeights weights =
        weightsOf(stated.matrix != ColorMatrix::Unknown ? stated.matrix : usual.matrix);
    const double kr = static_cast<double>(weights.red) / kWholeWeight;
    const double kb = static_cast<double>(weights.blue) / kWholeWeight;
    const double kg = 1 - kr - kb;

    ColorCoding coding{kUnitMatrix, kUnitMatrix};
    if (bus.family != ColorFamily::Rgb) {
        const double cb = 2 * (1 - kb);
        const double cr = 2 * (1 - kr);
        coding.encode = {
            {{kr, kg, kb, 0}, {-kr / cb, -kg / cb, 0.5, 0}, {0.5, -kg / cr, -kb / cr, 0}}};
        coding.decode = {{{1, 0, cr, 0}, {1, -kb * cb / kg, -kr * cr / kg, 0}, {1, cb, 0, 0}}};
    }

    const double unit = std::ldexp(1, static_cast<int>(bus.componentWidth) - 8);
    const bool isLimited = range == ColorRange::Limited;
    RealMatrix toCodes{};
    RealMatrix fromCodes{};
    for (size_t i = 0; i < (bus.family == ColorFamily::Mono ? 1U : 3U); ++i) {
        const bool isChroma = i > 0 && isYuv(bus.family);
        const double span = isLimited ? (isChroma ? 224 : 219) * unit : 256 * unit - 1;
        const double zero = (isChroma ? 128 : isLimited ? 16 : 0) * unit;
        toCodes[i][i] = span;
        toCodes[i][3] = zero;
        fromCodes[i][i] = 1 / span;
        fromCodes[i][3] = -zero / span;
    }
    return {composed(toCodes, coding.encode), composed(coding.decode, fromCodes)};
}

/// The component in a lane, as Component counts.
std::optional<size_t> componentInLane(const ComponentOrder& order, size_t lane)
{
    if (lane == 2 && order.size() > 1 && order[1] == Slot::CbThenCr)
        return 2;
    if (lane == 2 && order.size() > 1 && order[1] == Slot::CrThenCb)
        return 1;
    switch (lane < order.size() ? order[lane] : Slot::Unused) {
    case Slot::R:
    case Slot::Y:
        return 0;
    case Slot::G:
    case Slot::Cb:
    case Slot::CbThenCr:
        return 1;
    case Slot::B:
    case Slot::Cr:
    case Slot::CrThenCb:
        return 2;
    default:
        return std::nullopt;
    }
}

/// In blocks, and with types that SSE2 and NEON can multiply, so that it becomes vector code.
template <bool IsWide>
void applyRow(const FixedMatrix& matrix, size_t row, const uint16_t* __restrict first,
              const uint16_t* __restrict second, const uint16_t* __restrict third,
              uint16_t* __restrict output, size_t pixels)
{
    using Narrow = std::conditional_t<IsWide, uint16_t, int16_t>;
    const auto a = static_cast<int16_t>(matrix.rows[row][0]);
    const auto b = static_cast<int16_t>(matrix.rows[row][1]);
    const auto c = static_cast<int16_t>(matrix.rows[row][2]);
    const unsigned shift = matrix.shift;
    const int32_t offset = matrix.rows[row][3];
    const int32_t half = 1 << (shift - 1);
    const int32_t least = matrix.least;
    const int32_t most = matrix.most;
    for (size_t block = 0; block < pixels; block += kSampleBlock) {
        for (size_t i = 0; i < kSampleBlock; ++i) {
            const size_t x = block + i;
            const int32_t one = a * static_cast<Narrow>(first[x]);
            const int32_t two = b * static_cast<Narrow>(second[x]);
            const int32_t three = c * static_cast<Narrow>(third[x]);
            int32_t sum = 0;
            if constexpr (IsWide) {
                // The whole sum would overflow, so its fraction is summed apart.
                const int32_t mask = 2 * half - 1;
                sum = (one >> shift) + (two >> shift) + (three >> shift) +
                      (((one & mask) + (two & mask) + (three & mask) + half) >> shift);
            } else {
                sum = (one + two + three + half) >> shift;
            }
            sum += offset;
            sum = sum < least ? least : sum;
            output[x] = static_cast<uint16_t>(sum > most ? most : sum);
        }
    }
}

} // namespace

LaneMatrix<double> matrixBetween(const BusFormat& from, const VideoFormat& input,
                                 const BusFormat& to, const VideoFormat& output)
{
    const bool keepsCodes = from.family == to.family || (isYuv(from.family) && isYuv(to.family));
    const RealMatrix plain =
        keepsCodes ? kUnitMatrix
                   : composed(codingOf(to, output).encode, codingOf(from, input).decode);
    RealMatrix result{};
    for (size_t row = 0; row < 3; ++row) {
        const auto made = componentInLane(to.order, row);
        if (!made)
            continue;
        result[row][3] = plain[*made][3];
        for (size_t column = 0; column < 3; ++column) {
            if (const auto taken = componentInLane(from.order, column))
                result[row][column] = plain[*made][*taken];
        }
    }
    return result;
}

LaneMatrix<int32_t> fixedPoint(const LaneMatrix<double>& matrix, unsigned shift, unsigned bits)
{
    const double one = 1U << shift;
    const double middle = 1U << (bits - 1);
    LaneMatrix<int32_t> result{};
    for (size_t row = 0; row < 3; ++row) {
        double offset = matrix[row][3];
        for (size_t column = 0; column < 3; ++column) {
            result[row][column] = static_cast<int32_t>(std::lround(matrix[row][column] * one));
            offset += (matrix[row][column] - result[row][column] / one) * middle;
        }
        result[row][3] = static_cast<int32_t>(std::lround(offset));
    }
    return result;
}

void FixedMatrix::apply(const LaneRows& input, const LaneRows& output, size_t pixels,
                        unsigned bits) const
{
    constexpr unsigned kMostNarrowBits = 12;
    const auto applier = bits <= kMostNarrowBits ? applyRow<false> : applyRow<true>;
    for (size_t row = 0; row < 3; ++row)
        applier(*this, row, input[0], input[1], input[2], output[row], pixels);
}

} // namespace axv
