#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "fpga/check/diagnosis.h"
#include "fpga/video/luma_weights.h"

// Theories in which a sample depends on the other components of its pixel, or of its neighbours.

namespace axv {

namespace {

/// R, G and B from 0 to 1, or Y from 0 to 1 and Cb and Cr around 0.
using Triple = std::array<double, 3>;

struct Matrix {
    ColorMatrix matrix;
    const char* name;
    const char* title;

    double red() const { return static_cast<double>(weightsOf(matrix).red) / kWholeWeight; }
    double blue() const { return static_cast<double>(weightsOf(matrix).blue) / kWholeWeight; }

    Triple encode(const Triple& rgb) const
    {
        const double luma = red() * rgb[0] + (1 - red() - blue()) * rgb[1] + blue() * rgb[2];
        return {luma, (rgb[2] - luma) / (2 - 2 * blue()), (rgb[0] - luma) / (2 - 2 * red())};
    }

    Triple decode(const Triple& yuv) const
    {
        const double r = yuv[0] + (2 - 2 * red()) * yuv[2];
        const double b = yuv[0] + (2 - 2 * blue()) * yuv[1];
        return {r, (yuv[0] - red() * r - blue() * b) / (1 - red() - blue()), b};
    }
};

constexpr std::array<Matrix, 3> kMatrices{{{ColorMatrix::Bt709, "bt709", "BT.709"},
                                           {ColorMatrix::Bt601, "bt601", "BT.601"},
                                           {ColorMatrix::Bt2020, "bt2020", "BT.2020"}}};

/// The least and greatest of some samples.
struct Bounds {
    int least = INT32_MAX;
    int greatest = kNoPrediction;

    /// Takes every `step`th sample that lies within `reach` of a place, from a corner on.
    void add(const Grid<uint16_t>& grid, int x, int y, int reach, int step = 1)
    {
        for (int row = y - reach; row <= y + reach; row += step) {
            for (int column = x - reach; column <= x + reach; column += step) {
                if (!grid.has(column, row))
                    continue;
                least = std::min(least, grid.at(column, row));
                greatest = std::max(greatest, grid.at(column, row));
            }
        }
    }
};

class ColourDoctor {
public:
    ColourDoctor(const PicturePair& pair, HypothesisTester<uint16_t>& trial)
        : pair_(pair), planes_(pair.expected), trial_(trial),
          step_(std::max(1, static_cast<int>(planes_[0].most() + 1) / 256))
    {
    }

    std::optional<Diagnosis> matrix()
    {
        if (planes_.family() == ColorFamily::Mono)
            return std::nullopt;
        for (const Matrix& due : kMatrices) {
            for (const Matrix& used : kMatrices) {
                trial_.renewBudget();
                if (&due == &used || !(hasMatrix(due, used, false) ||
                                       (isYuv(planes_.family()) && hasMatrix(due, used, true))))
                    continue;
                return Diagnosis{"color-matrix",
                                 fmt::format("The colours were converted by the matrix of {} where "
                                             "that of {} was due. Check the coefficients of each "
                                             "colour conversion, and the colorimetry of the caps.",
                                             used.title, due.title),
                                 {{"matrix", used.name}, {"expected-matrix", due.name}}};
            }
        }
        return std::nullopt;
    }

    std::optional<Diagnosis> bayerPhase()
    {
        constexpr const char* kAdvice = "Check the pattern that the demosaic is set to, and any "
                                        "crop or flip by an odd number of pixels or lines.";
        trial_.renewBudget();
        if (planes_.family() == ColorFamily::Rgb && hasGreenForRedAndBlue())
            return Diagnosis{"bayer-phase",
                             fmt::format("R and B both hold green, and G holds red and blue: the "
                                         "Bayer pattern is off by one pixel or one line. {}",
                                         kAdvice)};
        if (pair_.format == nullptr || !pair_.format->pixels->bayer)
            return std::nullopt;
        for (const auto& [right, down] : {std::pair{1, 0}, {0, 1}, {1, 1}}) {
            if (hasPhase(right, down))
                return Diagnosis{"bayer-phase", fmt::format("The Bayer pattern is off by {}. {}",
                                                            down == 0    ? "one pixel"
                                                            : right == 0 ? "one line"
                                                                         : "one pixel and one line",
                                                            kAdvice)};
        }
        return std::nullopt;
    }

private:
    /// The sample of 0, and the distance from there to 1.
    std::pair<double, double> scaleOf(unsigned plane) const
    {
        const double most = planes_[plane].most();
        if (!isYuv(planes_.family()))
            return {0, most};
        const double step = (most + 1) / 256;
        const bool full =
            pair_.format != nullptr && pair_.format->colorimetry.range == ColorRange::Full;
        if (plane == 0)
            return {full ? 0 : 16 * step, full ? most : 219 * step};
        return {128 * step, full ? most : 224 * step};
    }

    /// Subsampling hides a pixel's own chroma, unless its neighbours have the same.
    bool knowsChroma(int x, int y) const
    {
        for (unsigned plane = 1; plane < 3 && planes_[plane].xShift != 0; ++plane) {
            Bounds bounds;
            bounds.add(trial_.expected(plane), x >> planes_[plane].xShift,
                       y >> planes_[plane].yShift, 1);
            if (bounds.greatest - bounds.least > 2 * step_)
                return false;
        }
        return true;
    }

    /// YUV that went by way of RGB `clips` to what that can hold.
    bool hasMatrix(const Matrix& due, const Matrix& used, bool clips)
    {
        const auto theory = [&](unsigned plane, int column, int row) {
            const Grid<uint16_t>& grid = trial_.expected(plane);
            const int x = column << planes_[plane].xShift;
            const int y = row << planes_[plane].yShift;
            if (!grid.has(column, row) || !knowsChroma(x, y))
                return kNoPrediction;
            if (plane >= planes_.colours())
                return grid.at(column, row);
            Triple pixel{};
            for (unsigned i = 0; i < pixel.size(); ++i) {
                const auto [zero, span] = scaleOf(i);
                pixel[i] = (planes_[i].at(x, y) - zero) / span;
            }
            if (isYuv(planes_.family())) {
                pixel = due.decode(pixel);
                for (double& value : pixel)
                    value = clips ? std::clamp(value, 0.0, 1.0) : value;
                pixel = used.encode(pixel);
            } else {
                pixel = used.decode(due.encode(pixel));
            }
            const auto [zero, span] = scaleOf(plane);
            return static_cast<int>(std::lround(
                std::clamp<double>(pixel[plane] * span + zero, 0, planes_[plane].most())));
        };
        // Two conversions round, and some work at 8 bits whatever the depth.
        const int slack = (planes_[0].bits < 8 ? 1 : 3) * step_;
        return trial_.confirms(theory, {.slack = slack, .leastEffect = slack});
    }

    /// For a theory that says only between which values a sample lies. Where the expected one lies
    /// there too, a sample that fits is no evidence.
    int between(const Bounds& bounds, unsigned plane, int x, int y) const
    {
        const Grid<uint16_t>& grid = trial_.expected(plane);
        if (!grid.has(x, y) || bounds.greatest == kNoPrediction)
            return kNoPrediction;
        const auto fits = [&](int value, int slack) {
            slack += static_cast<int>(pair_.tolerance);
            return value >= bounds.least - slack && value <= bounds.greatest + slack;
        };
        const int observed = trial_.observed(plane).at(x, y);
        return fits(observed, step_) && fits(grid.at(x, y), 4 * step_)
                   ? kNoPrediction
                   : std::clamp(observed, bounds.least, bounds.greatest);
    }

    /// A demosaic that is one step off takes the green sites for red and blue, and those for green.
    bool hasGreenForRedAndBlue()
    {
        constexpr int kReach = 2;
        const auto theory = [&](unsigned plane, int x, int y) {
            // Each demosaic has its own way with the edges.
            const Grid<uint16_t>& grid = trial_.expected(plane);
            if (plane >= planes_.colours() || !grid.has(x - kReach, y - kReach) ||
                !grid.has(x + kReach, y + kReach))
                return kNoPrediction;
            Bounds bounds;
            bounds.add(trial_.expected(plane == 1 ? 0 : 1), x, y, kReach);
            if (plane == 1)
                bounds.add(trial_.expected(2), x, y, kReach);
            return between(bounds, plane, x, y);
        };
        // Luma is near green too, so a picture that has only lost its colour could fit.
        const auto grey = [&](unsigned plane, int x, int y) {
            return plane < planes_.colours() ? trial_.observed(1).at(x, y) : kNoPrediction;
        };
        return planes_[0].bits == planes_[1].bits && trial_.confirms(theory, {.slack = step_}) &&
               !trial_.confirms(grey, {.slack = step_});
    }

    /// Each site of a mosaic holds the colour of its neighbour in that direction.
    bool hasPhase(int right, int down)
    {
        const auto theory = [&](unsigned plane, int x, int y) {
            Bounds bounds;
            for (const int side : {-1, 1})
                bounds.add(trial_.expected(plane), x + side * right, y + side * down, 2, 2);
            return between(bounds, plane, x, y);
        };
        return trial_.confirms(theory, {.slack = step_});
    }

    const PicturePair& pair_;
    const SamplePlanes& planes_;
    HypothesisTester<uint16_t>& trial_;
    int step_; // One code value of 8-bit video.
};

} // namespace

std::optional<Diagnosis> diagnoseColour(const PicturePair& pair, HypothesisTester<uint16_t>& trial)
{
    ColourDoctor doctor(pair, trial);
    auto diagnosis = doctor.matrix();
    return diagnosis ? diagnosis : doctor.bayerPhase();
}

} // namespace axv
