#include "fpga/pattern/stamp_finder.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace axv {

namespace {

constexpr float kLeastContrast = 48;
// Distances from the level halfway between black and white, as parts of the contrast.
constexpr float kLeastMargin = 0.04F;
constexpr float kLeastPlateauMargin = 0.2F;
/// Moves the last cell by a sixth of its width.
constexpr float kCellStep = 1.004F;

float centreOf(unsigned cell, StampGeometry geometry)
{
    return (static_cast<float>(cell) + 0.5F) * geometry.cell + geometry.offset - 0.5F;
}

float levelOf(unsigned cell, std::span<const uint8_t> levels, StampGeometry geometry)
{
    const float x = std::max(centreOf(cell, geometry), 0.0F);
    const size_t left = std::min(static_cast<size_t>(x), levels.size() - 1);
    const size_t right = std::min(left + 1, levels.size() - 1);
    const auto rise = static_cast<float>(levels[right] - levels[left]);
    return static_cast<float>(levels[left]) + rise * (x - static_cast<float>(left));
}

bool hasGuard(unsigned white, std::span<const uint8_t> levels, StampGeometry geometry)
{
    return levelOf(white, levels, geometry) > levelOf(white + 1, levels, geometry);
}

struct Cells {
    Cells(std::span<const uint8_t> line, StampGeometry geometry)
    {
        for (unsigned cell = 0; cell < kStampCells; ++cell)
            levels[cell] = levelOf(cell, line, geometry);
        const auto [black, white] = std::minmax_element(levels.begin(), levels.end());
        contrast = *white - *black;
        middle = (*white + *black) / 2;
        for (unsigned cell = 0; cell < kStampCells && contrast >= kLeastContrast; ++cell)
            word = word << 1 | (isWhite(cell) ? 1 : 0);
    }

    bool isWhite(unsigned cell) const { return levels[cell] > middle; }
    /// How far `level` lies on the side that `cell` is on.
    float margin(unsigned cell, float level) const
    {
        return (isWhite(cell) ? level - middle : middle - level) / contrast;
    }

    std::array<float, kStampCells> levels{};
    float contrast = 0;
    float middle = 0;
    uint64_t word = 0;
};

/// How clearly the line shows a stamp there; 0 if it does not. The check bits alone would let one
/// geometry in a million through, so the pixels between the cells' centres must look right too.
float clarity(std::span<const uint8_t> levels, StampGeometry geometry)
{
    if (!hasGuard(0, levels, geometry) || !hasGuard(kStampCells - 2, levels, geometry))
        return 0;
    const Cells cells(levels, geometry);
    if (!stampNumber(cells.word))
        return 0;

    float sum = 0;
    for (unsigned cell = 0; cell < kStampCells; ++cell) {
        const float margin = cells.margin(cell, cells.levels[cell]);
        if (margin < kLeastMargin)
            return 0;
        sum += margin;
        if (cell == 0 || cells.isWhite(cell) != cells.isWhite(cell - 1))
            continue;
        const auto last = static_cast<size_t>(centreOf(cell, geometry));
        for (auto x = static_cast<size_t>(std::ceil(centreOf(cell - 1, geometry))); x <= last;
             ++x) {
            if (cells.margin(cell, levels[x]) < kLeastPlateauMargin)
                return 0;
        }
    }
    return sum * cells.contrast;
}

/// Most pictures end here: a stamp starts white, and is black a cell later.
bool startsLikeStamp(std::span<const uint8_t> levels)
{
    const auto start = levels.first(2 * kWidestScaledCell);
    const int darkest = *std::min_element(start.begin(), start.end());
    return static_cast<float>(levels[0] - darkest) >= kLeastContrast / 2;
}

/// All that fit into a line of so many pixels.
template <typename Visit>
void forEachGeometry(size_t pixels, const Visit& visit)
{
    const auto consider = [&](StampGeometry geometry) {
        if (centreOf(kStampCells - 1, geometry) <= static_cast<float>(pixels - 1))
            visit(geometry);
    };
    for (unsigned cell = 1; cell <= kWidestScaledCell; ++cell)
        consider({static_cast<float>(cell)});
    // Scalers disagree on where a pixel's centre is.
    for (const float offset : {0.0F, -0.33F, 0.33F}) {
        StampGeometry geometry{1, offset};
        while ((geometry.cell *= kCellStep) < kWidestScaledCell)
            consider(geometry);
    }
}

} // namespace

unsigned StampGeometry::width() const
{
    return static_cast<unsigned>(std::ceil(kStampCells * cell + offset));
}

bool StampGeometry::isScaled() const
{
    return offset != 0 || cell != std::round(cell);
}

uint64_t readStampWord(std::span<const uint8_t> levels, StampGeometry geometry)
{
    return Cells(levels, geometry).word;
}

std::optional<StampGeometry> findStamp(std::span<const uint8_t> levels)
{
    if (levels.size() < kStampCells || !startsLikeStamp(levels))
        return std::nullopt;

    std::optional<StampGeometry> best;
    float bestClarity = 0;
    forEachGeometry(levels.size(), [&](StampGeometry geometry) {
        // Near a whole width, others read just as clearly. The whole one is then the truth.
        const float weight = geometry.isScaled() ? 1 : 1.03F;
        if (const float value = clarity(levels, geometry) * weight; value > bestClarity) {
            bestClarity = value;
            best = geometry;
        }
    });
    return best;
}

bool mayShowStamp(std::span<const uint8_t> levels, uint64_t frame)
{
    const uint64_t word = stampWord(frame);
    bool found = false;
    forEachGeometry(levels.size(), [&](StampGeometry geometry) {
        // With one wrong cell at most, one of the two guards is whole.
        if (!found &&
            (hasGuard(0, levels, geometry) || hasGuard(kStampCells - 2, levels, geometry)))
            found = std::popcount(readStampWord(levels, geometry) ^ word) <= 1;
    });
    return found;
}

} // namespace axv
