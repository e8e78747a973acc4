#include "fpga/pattern/stamp_finder.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdlib>

namespace axv {

namespace {

constexpr float kLeastContrast = kLeastStampContrast;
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

/// The first cells, whose centres a crop has taken.
unsigned lostCells(StampGeometry geometry)
{
    return geometry.isCropped()
               ? std::min(static_cast<unsigned>(-geometry.offset / geometry.cell + 0.6F),
                          kMostLostCells)
               : 0;
}

/// With the lost cells that its check bits call for, or else with those of a low number.
uint64_t restored(uint64_t word, unsigned lost)
{
    const unsigned kept = kStampCells - lost;
    const uint64_t low = (word & ((uint64_t{1} << kept) - 1)) | uint64_t{1} << (kStampCells - 1);
    for (uint64_t high = 0; lost > 2 && high < uint64_t{1} << (lost - 2); ++high) {
        if (stampNumber(low | high << kept))
            return low | high << kept;
    }
    return low;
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
        if (const unsigned lost = lostCells(geometry); lost > 0 && word != 0)
            word = restored(word, lost);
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
    const unsigned lost = lostCells(geometry);
    if ((lost == 0 && !hasGuard(0, levels, geometry)) ||
        !hasGuard(kStampCells - 2, levels, geometry))
        return 0;
    const Cells cells(levels, geometry);
    if (!stampNumber(cells.word))
        return 0;

    float sum = 0;
    for (unsigned cell = lost; cell < kStampCells; ++cell) {
        const float margin = cells.margin(cell, cells.levels[cell]);
        if (margin < kLeastMargin)
            return 0;
        sum += margin;
        if (cell == lost || cells.isWhite(cell) != cells.isWhite(cell - 1))
            continue;
        const auto last = static_cast<size_t>(centreOf(cell, geometry));
        for (auto x = static_cast<size_t>(std::ceil(std::max(centreOf(cell - 1, geometry), 0.0F)));
             x <= last; ++x) {
            if (cells.margin(cell, levels[x]) < kLeastPlateauMargin)
                return 0;
        }
    }
    // One wrong place in some thousands passes a check that had to restore ones.
    const bool restoredOnes = lost > 2 && cells.word >> (kStampCells - lost) != 1U << (lost - 1);
    return sum / static_cast<float>(kStampCells - lost) * cells.contrast *
           (restoredOnes ? 0.7F : 1);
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

/// Where the line first leaves the level that it starts at, to a part of a pixel.
std::optional<float> firstEdge(std::span<const uint8_t> levels)
{
    constexpr size_t kWidestEdge = 4;
    const auto distance = [&](size_t x) { return std::abs(levels[x] - levels[0]); };
    size_t x = 1;
    while (x < levels.size() && distance(x) < kLeastStampContrast)
        ++x;
    if (x >= levels.size())
        return std::nullopt;
    int far = 0;
    for (size_t next = x; next < std::min(x + kWidestEdge, levels.size()); ++next)
        far = std::max(far, distance(next));
    x -= x > 1 ? 1 : 0;
    while (2 * distance(x) < far)
        ++x;
    const auto rise = static_cast<float>(std::max(distance(x) - distance(x - 1), 1));
    const float past = (static_cast<float>(distance(x)) - static_cast<float>(far) / 2) / rise;
    return static_cast<float>(x) + 0.5F - std::min(past, 1.0F);
}

/// A pillarbox has the same bar at each end. A picture that was only pushed right has not.
bool hasBars(std::span<const uint8_t> levels, float width)
{
    constexpr float kRinging = 8;
    const auto pixels = static_cast<size_t>(std::max({width - kRinging, width / 2, 1.0F}));
    if (2 * pixels >= levels.size())
        return false;
    const auto left = std::ranges::minmax(levels.first(pixels));
    const auto right = std::ranges::minmax(levels.last(pixels));
    return isBar(std::array{left.min, left.max, right.min, right.max});
}

/// Whether a plain bar of about that width ends the line, and can be told from the picture.
bool endsInBar(std::span<const uint8_t> levels, size_t width)
{
    // Bars may differ by a pixel, and scaling and coding smear their edges.
    constexpr size_t kSlack = 2;
    if (width + kSlack >= levels.size())
        return false;
    const auto bar = levels.last(width - std::min(width - 1, kSlack));
    const auto [least, greatest] = std::ranges::minmax(bar);
    const int step = std::abs(levels[levels.size() - 1 - width - kSlack] - levels.back());
    return 3 * step >= kLeastStampContrast && 3 * (greatest - least) < step;
}

/// Whether the line ends with the columns that its stamp starts without.
bool endsInLostColumns(std::span<const uint8_t> levels, size_t columns, const Cells& cells,
                       float cellWidth)
{
    const auto end = levels.last(std::min(columns, levels.size()));
    for (size_t x = 0; x < end.size(); ++x) {
        const float place = (static_cast<float>(x) + 0.5F) / cellWidth;
        // Where cells were scaled, the pixels between two of them are grey.
        if (std::abs(place - std::round(place)) * cellWidth < 0.45F)
            continue;
        const auto cell = static_cast<unsigned>(place);
        const bool isWhite = (cells.word >> (kStampCells - 1 - cell) & 1) != 0;
        const float margin = (static_cast<float>(end[x]) - cells.middle) / cells.contrast;
        if ((isWhite ? margin : -margin) < kLeastMargin)
            return false;
    }
    return true;
}

/// Keeps the clearest of the geometries that it is shown.
class Clearest {
public:
    explicit Clearest(std::span<const uint8_t> levels) : levels_(levels) {}

    void consider(StampGeometry geometry)
    {
        // Near a whole width, others read just as clearly. The whole one is then the truth.
        const float weight = geometry.isScaled() ? 1 : 1.03F;
        if (const float value = clarity(levels_, geometry) * weight; value > clarity_) {
            clarity_ = value;
            best_ = geometry;
        }
    }
    const std::optional<StampGeometry>& best() const { return best_; }

private:
    std::span<const uint8_t> levels_;
    std::optional<StampGeometry> best_;
    float clarity_ = 0;
};

} // namespace

unsigned StampGeometry::width() const
{
    return static_cast<unsigned>(std::ceil(kStampCells * cell + offset + blur / 2));
}

bool StampGeometry::isScaled() const
{
    return offset != std::round(offset) || cell != std::round(cell) || blur > 0;
}

bool StampGeometry::isMoved() const
{
    return isMirrored || std::abs(offset) >= 0.5F;
}

uint64_t readStampWord(std::span<const uint8_t> levels, StampGeometry geometry)
{
    return Cells(levels, geometry).word;
}

std::optional<StampGeometry> findStamp(std::span<const uint8_t> levels)
{
    if (levels.size() < kStampCells || !startsLikeStamp(levels))
        return std::nullopt;

    Clearest clearest(levels);
    forEachGeometry(levels.size(), [&](StampGeometry geometry) { clearest.consider(geometry); });
    return clearest.best();
}

std::optional<StampGeometry> findMovedStamp(std::span<const uint8_t> levels)
{
    const std::optional<float> edge = firstEdge(levels);
    if (!edge)
        return std::nullopt;
    // That edge is where some cell starts: the first or second after a bar, or any after a crop.
    Clearest clearest(levels);
    const auto consider = [&](float cell, float start) {
        for (unsigned index = 0; index < kStampCells; ++index) {
            const StampGeometry geometry{cell, start - static_cast<float>(index) * cell};
            if (geometry.offset < -cell * kMostLostCells)
                break;
            if (geometry.width() <= levels.size() &&
                (!geometry.isBetweenSideBars() || (index <= 1 && hasBars(levels, geometry.offset))))
                clearest.consider(geometry);
        }
    };
    for (unsigned cell = 1; cell <= kWidestScaledCell; ++cell)
        consider(static_cast<float>(cell), std::round(*edge));
    float cell = 1;
    while ((cell *= kCellStep) < kWidestScaledCell)
        consider(cell, *edge);
    return clearest.best();
}

std::optional<FarEnd> examineFarEnd(std::span<const uint8_t> levels, StampGeometry geometry)
{
    const Cells cells(levels, geometry);
    if (!stampNumber(cells.word))
        return std::nullopt;
    const auto moved = static_cast<size_t>(std::max(std::lround(std::abs(geometry.offset)), 1L));
    return FarEnd{.hasTwinBars = geometry.isBetweenSideBars() && hasBars(levels, geometry.offset),
                  .hasEdge = endsInBar(levels, moved),
                  .hasLostColumns = geometry.isCropped() &&
                                    endsInLostColumns(levels, moved, cells, geometry.cell)};
}

bool isBar(std::span<const uint8_t> levels)
{
    const auto [least, greatest] = std::ranges::minmax(levels);
    return 3 * (greatest - least) < kLeastStampContrast;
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
