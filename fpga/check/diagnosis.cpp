#include "fpga/check/diagnosis.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include <fmt/core.h>

#include "fpga/check/regions.h"

namespace axv {

namespace {

using Order = std::array<unsigned, kMaxPlanes>;

std::vector<Grid<uint16_t>> gridsOf(const SamplePlanes& planes, const PicturePair& pair)
{
    std::vector<Grid<uint16_t>> grids;
    for (const SamplePlanes::Plane& plane : planes) {
        grids.push_back({plane.samples, plane.pitch, static_cast<int>(plane.width),
                         static_cast<int>(plane.height),
                         static_cast<int>(pair.firstPixel >> plane.xShift)});
        for (const Rectangle& area : pair.ignored)
            grids.back().holes.push_back(samplesUnder(area, plane.xShift, plane.yShift));
    }
    return grids;
}

/// "3 pixels left", or nothing.
std::string movement(int amount, const char* unit, const char* back, const char* forth)
{
    return amount == 0
               ? ""
               : fmt::format("{} {}", counted(std::abs(amount), unit), amount < 0 ? back : forth);
}

class SampleDoctor {
public:
    SampleDoctor(const PicturePair& pair, HypothesisTester<uint16_t>& trial)
        : planes_(pair.expected), trial_(trial),
          isBayer_(pair.format != nullptr && pair.format->pixels->bayer)
    {
    }

    /// Tries the theories with the fewest free parameters first.
    std::optional<Diagnosis> diagnose()
    {
        for (const auto theory :
             {&SampleDoctor::swapped, &SampleDoctor::lumaForChroma, &SampleDoctor::flipped,
              &SampleDoctor::stuckBit, &SampleDoctor::range, &SampleDoctor::shifted}) {
            trial_.renewBudget();
            if (auto diagnosis = (this->*theory)())
                return diagnosis;
        }
        return std::nullopt;
    }

private:
    int source(unsigned plane, int x, int y) const
    {
        const Grid<uint16_t>& grid = trial_.expected(plane);
        return grid.has(x, y) ? grid.at(x, y) : kNoPrediction;
    }

    /// The other orders of planes that are alike, those that move the fewest first.
    std::vector<Order> orders() const
    {
        std::array<std::vector<Order>, kMaxPlanes + 1> byMoves;
        Order order{0, 1, 2, 3};
        while (std::next_permutation(order.begin(), order.begin() + planes_.size())) {
            unsigned moves = 0;
            bool alike = true;
            for (unsigned i = 0; i < planes_.size(); ++i) {
                const SamplePlanes::Plane& other = planes_[order[i]];
                alike &= other.bits == planes_[i].bits && other.xShift == planes_[i].xShift;
                moves += order[i] != i ? 1 : 0;
            }
            if (alike)
                byMoves[moves].push_back(order);
        }
        std::vector<Order> all;
        for (const auto& some : byMoves)
            all.insert(all.end(), some.begin(), some.end());
        return all;
    }

    std::optional<Diagnosis> swapped()
    {
        for (const Order& order : orders()) {
            if (trial_.confirms(
                    [&](unsigned plane, int x, int y) { return source(order[plane], x, y); }))
                return describeSwap(order);
        }
        return std::nullopt;
    }

    Diagnosis describeSwap(const Order& order) const
    {
        std::string names;
        std::string moves;
        std::vector<std::string_view> moved;
        for (unsigned i = 0; i < planes_.size(); ++i) {
            names += planes_[order[i]].name;
            if (order[i] == i)
                continue;
            moves += fmt::format("{}{} holds {}", moved.empty() ? "" : ", ", planes_[i].name,
                                 planes_[order[i]].name);
            moved.push_back(planes_[i].name);
        }
        const std::string what = moved.size() == 2
                                     ? fmt::format("{} and {} are swapped", moved[0], moved[1])
                                     : "Components are swapped: " + moves;
        return {"components-swapped",
                what + ". Check the order of the components on the bus and in memory.",
                {{"order", names}}};
    }

    /// YUY2 taken for UYVY, or the reverse.
    std::optional<Diagnosis> lumaForChroma()
    {
        const auto theory = [this](unsigned plane, int x, int y) {
            if (plane == 0)
                return source(1 + x % 2, x / 2, y);
            return plane < 3 ? source(0, 2 * x + static_cast<int>(plane) - 1, y) : source(3, x, y);
        };
        if (planes_.family() != ColorFamily::Yuv422 || !trial_.confirms(theory))
            return std::nullopt;
        return Diagnosis{"components-swapped",
                         "Luma and chroma are swapped, as between YUY2 and UYVY.",
                         {{"order", "CY"}}};
    }

    std::optional<Diagnosis> flipped()
    {
        struct Flip {
            bool across;
            bool down;
            const char* name;
            const char* message;
        };
        for (const Flip& flip :
             {Flip{false, true, "vertical",
                   "The picture is flipped top to bottom. Check the VDMA's vertical flip and the "
                   "sign of the stride."},
              Flip{true, false, "horizontal", "The picture is flipped left to right."},
              Flip{true, true, "both", "The picture is flipped both ways, so turned by 180°."}}) {
            const auto theory = [&](unsigned plane, int x, int y) {
                const Grid<uint16_t>& grid = trial_.expected(plane);
                return source(plane, flip.across ? grid.width - 1 - x : x,
                              flip.down ? grid.height - 1 - y : y);
            };
            if (trial_.confirms(theory))
                return Diagnosis{"flipped", flip.message, {{"flip", flip.name}}};
        }
        return std::nullopt;
    }

    /// One wire of TDATA. On a bus of several pixels a clock it carries only one of them.
    struct Wire {
        unsigned planes; // A bit for each.
        int bit;
        int level;
        int lanes = 1;
        int lane = 0;
    };

    std::optional<Diagnosis> stuckBit()
    {
        std::vector<unsigned> planeSets;
        for (unsigned plane = 0; plane < planes_.size(); ++plane)
            planeSets.push_back(1U << plane);
        if (halvesChromaWidth(planes_.family()))
            planeSets.push_back(0b110); // Cb and Cr take turns on the same wires.

        for (const int lanes : {1, 2, 4, 8}) {
            for (const unsigned planes : planeSets) {
                const auto bits = static_cast<int>(planes_[std::countr_zero(planes)].bits);
                for (int choice = 0; choice < 2 * bits * lanes; ++choice) {
                    const Wire wire{planes, choice / 2 % bits, choice % 2, lanes,
                                    choice / 2 / bits};
                    if (isStuck(wire))
                        return describe(wire);
                }
            }
        }
        return std::nullopt;
    }

    bool isStuck(const Wire& wire)
    {
        return trial_.confirms([&](unsigned plane, int x, int y) {
            const int value = source(plane, x, y);
            // Subsampled Cb travels with the even pixel and Cr with the odd one.
            const int pixel = planes_[plane].xShift == 0 ? x : 2 * x + static_cast<int>(plane) - 1;
            if (value == kNoPrediction || (wire.planes >> plane & 1) == 0 ||
                pixel % wire.lanes != wire.lane)
                return value;
            return (value & ~(1 << wire.bit)) | wire.level << wire.bit;
        });
    }

    Diagnosis describe(const Wire& wire) const
    {
        const std::string component(std::has_single_bit(wire.planes)
                                        ? planes_[std::countr_zero(wire.planes)].name
                                        : "CbCr");
        const std::string where =
            wire.lanes > 1 ? fmt::format(" in pixel {} of every {}", wire.lane, wire.lanes) : "";
        return {"stuck-bit",
                fmt::format("Bit {} of {} is stuck at {}{}. Check that wire of TDATA.", wire.bit,
                            component, wire.level, where),
                {{"stuck-component", component},
                 {"stuck-bit", wire.bit},
                 {"stuck-at", wire.level},
                 {"lanes", wire.lanes},
                 {"lane", wire.lane}}};
    }

    /// What a sample becomes when its range is squeezed to limited, or stretched to full.
    int rescaled(unsigned index, int value, bool toLimited) const
    {
        const double most = planes_[index].most();
        const double step = (most + 1) / 256;
        const bool chroma = isYuv(planes_.family()) && index > 0;
        const double gain = (chroma ? 224 : 219) * step / most;
        const double limitedZero = (chroma ? 128 : 16) * step;
        const double fullZero = chroma ? limitedZero : 0;
        const double result = toLimited ? (value - fullZero) * gain + limitedZero
                                        : (value - limitedZero) / gain + fullZero;
        return static_cast<int>(std::lround(std::clamp(result, 0.0, most)));
    }

    std::optional<Diagnosis> range()
    {
        // Converters round in their own ways, and some work at 8 bits whatever the depth.
        const int slack = std::max(1, static_cast<int>(planes_[0].most() + 1) / 256);
        for (const bool toLimited : {true, false}) {
            for (const unsigned changed : {planes_.colours(), 1U}) {
                const auto theory = [&](unsigned plane, int x, int y) {
                    const int value = source(plane, x, y);
                    return value != kNoPrediction && plane < changed
                               ? rescaled(plane, value, toLimited)
                               : value;
                };
                const bool plausible = changed == planes_.colours() || isYuv(planes_.family());
                if (!plausible || !trial_.confirms(theory, {.slack = slack}))
                    continue;
                const char* is = toLimited ? "limited" : "full";
                return Diagnosis{"range",
                                 fmt::format("The picture has {} range where the reference has {}. "
                                             "Check the range of each colour conversion.",
                                             is, toLimited ? "full" : "limited"),
                                 {{"range", is}}};
            }
        }
        return std::nullopt;
    }

    /// Says nothing of the edges that a shift lays bare, so they may be filled or wrapped around.
    bool isShifted(int right, int down)
    {
        const auto theory = [&](unsigned plane, int x, int y) {
            const auto xShift = static_cast<int>(planes_[plane].xShift);
            const auto yShift = static_cast<int>(planes_[plane].yShift);
            if (((right & xShift) | (down & yShift)) != 0)
                return kNoPrediction; // Half a chroma sample.
            return source(plane, x - (right >> xShift), y - (down >> yShift));
        };
        return trial_.confirms(theory, {.moves = true});
    }

    std::optional<Diagnosis> shifted()
    {
        const auto width = static_cast<int>(planes_.width());
        const auto height = static_cast<int>(planes_.height());
        // Shifts along one axis are the usual ones, so they are tried whatever the others cost.
        for (const bool both : {false, true}) {
            trial_.renewBudget(both ? std::min<int64_t>(int64_t{4} * width * height, 1 << 22) : 0);
            for (int row = both ? 1 : 0; row <= height && !trial_.isExhausted(); ++row) {
                const int lastColumn = both || row == 0 ? width : 0;
                for (int column = both || row == 0 ? 1 : 0; column <= lastColumn; ++column) {
                    if (isShifted(outwards(column), outwards(row)))
                        return describeShift(outwards(column), outwards(row));
                }
            }
        }
        return std::nullopt;
    }

    Diagnosis describeShift(int right, int down) const
    {
        return {"shifted",
                fmt::format(
                    "The picture is shifted {}{}{}{}. Check that data, SOF and EOL are "
                    "delayed alike, and the start address.",
                    movement(right, "pixel", "left", "right"),
                    right != 0 && down != 0 ? " and " : "", movement(down, "line", "up", "down"),
                    isBayer_ && (right | down) % 2 != 0 ? ", which changes its Bayer phase" : ""),
                {{"shift-pixels", right}, {"shift-lines", down}}};
    }

    const SamplePlanes& planes_;
    HypothesisTester<uint16_t>& trial_;
    bool isBayer_;
};

} // namespace

std::optional<Diagnosis> diagnose(const PicturePair& pair, const ConstFrameView& expected,
                                  const ConstFrameView& observed)
{
    HypothesisTester<uint16_t> trial(gridsOf(pair.expected, pair), gridsOf(pair.observed, pair),
                                     static_cast<int>(pair.tolerance));
    auto diagnosis = SampleDoctor(pair, trial).diagnose();
    if (!diagnosis)
        diagnosis = diagnoseColour(pair, trial);
    if (!diagnosis)
        diagnosis = diagnoseAddressing(pair, expected, observed);
    return diagnosis ? diagnosis : diagnoseExtent(pair);
}

} // namespace axv
