#include "fpga/pattern/stamp_fitter.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace axv {

namespace {

constexpr float kQuarterCell = kWidestStampCell / 4.0F;
constexpr float kWidestFittedCell = 1.5F;
constexpr float kMostError = 0.02F;
constexpr unsigned kNumberCells = 20;
constexpr unsigned kFirstNumberCell = 2;

/// What each pixel that lies wholly in the stamp is made of, and what it shows from 0 to 1.
class Mixture {
public:
    Mixture(std::span<const uint8_t> levels, StampGeometry geometry)
    {
        const float reach = geometry.blur / 2 / geometry.cell;
        for (; size_ < std::min(levels.size(), pixels_.size()); ++size_) {
            const float centre =
                (static_cast<float>(size_) + 0.5F - geometry.offset) / geometry.cell;
            const float start = std::max(centre - reach, 0.0F);
            const float end = std::max(centre + reach, start + reach);
            if (end > kStampCells + 0.01F)
                break;
            Pixel& pixel = pixels_[size_];
            pixel.first = std::min(static_cast<unsigned>(start), kStampCells - 1);
            pixel.last = std::min(static_cast<unsigned>(end), kStampCells - 1);
            for (unsigned cell = pixel.first; cell <= pixel.last; ++cell) {
                const auto left = static_cast<float>(cell);
                pixel.weights[cell - pixel.first] =
                    (std::min(end, left + 1) - std::max(start, left)) / (end - start);
            }
        }
        if (size_ == 0)
            return;
        const auto [black, white] = std::ranges::minmax(levels.first(size_));
        if (white - black < kLeastStampContrast)
            size_ = 0;
        for (size_t x = 0; x < size_; ++x)
            pixels_[x].level =
                static_cast<float>(levels[x] - black) / static_cast<float>(white - black);
    }

    size_t size() const { return size_; }
    unsigned lastCellOf(size_t x) const { return pixels_[x].last; }

    float squaredError(uint64_t word, size_t from, size_t to) const
    {
        float sum = 0;
        for (size_t x = from; x < to; ++x) {
            const Pixel& pixel = pixels_[x];
            float error = pixel.level;
            for (unsigned cell = pixel.first; cell <= pixel.last; ++cell)
                error -= (word >> (kStampCells - 1 - cell) & 1) != 0
                             ? pixel.weights[cell - pixel.first]
                             : 0;
            sum += error * error;
        }
        return sum;
    }

private:
    struct Pixel {
        unsigned first = 0;
        unsigned last = 0;
        std::array<float, 4> weights{};
        float level = 0;
    };

    std::array<Pixel, static_cast<size_t>(kStampCells* kWidestFittedCell)> pixels_{};
    size_t size_ = 0;
};

struct StampFit {
    uint64_t word = 0;
    float error = 0; // Squared, with the stamp's contrast as 1.
};

/// Empty unless some stamp is near the line. The error is the mean of its pixels'.
std::optional<StampFit> fitStamp(const Mixture& mixture)
{
    if (mixture.size() == 0)
        return std::nullopt;
    const float allowed = kMostError * static_cast<float>(mixture.size());

    // A beam search over the number's cells. The others follow from those.
    constexpr size_t kBeam = 64;
    std::array<StampFit, 2 * kBeam> beam{{{uint64_t{1} << (kStampCells - 1)}}};
    size_t count = 1;
    size_t done = 0;
    for (unsigned cell = kFirstNumberCell; cell < kFirstNumberCell + kNumberCells; ++cell) {
        const size_t from = done;
        while (done < mixture.size() && mixture.lastCellOf(done) <= cell)
            ++done;
        for (size_t i = 0; i < count; ++i)
            beam[count + i] = {beam[i].word | uint64_t{1} << (kStampCells - 1 - cell),
                               beam[i].error};
        const std::span grown(beam.data(), 2 * count);
        for (StampFit& fit : grown)
            fit.error += mixture.squaredError(fit.word, from, done);
        const auto isFar = [allowed](const StampFit& fit) { return fit.error > allowed; };
        count =
            static_cast<size_t>(std::remove_if(grown.begin(), grown.end(), isFar) - grown.begin());
        if (count == 0)
            return std::nullopt;
        if (count > kBeam) {
            std::ranges::nth_element(grown.first(count), grown.begin() + kBeam, {},
                                     &StampFit::error);
            count = kBeam;
        }
    }

    const std::span fits(beam.data(), count);
    for (StampFit& fit : fits) {
        fit.word = stampWord(fit.word >> (kStampCells - kFirstNumberCell - kNumberCells));
        fit.error += mixture.squaredError(fit.word, done, mixture.size());
    }
    const StampFit best = std::ranges::min(fits, {}, &StampFit::error);
    if (best.error > allowed)
        return std::nullopt;
    return StampFit{best.word, best.error / static_cast<float>(mixture.size())};
}

} // namespace

uint64_t readShrunkenWord(std::span<const uint8_t> levels, StampGeometry geometry,
                          std::optional<uint32_t> latest)
{
    constexpr uint32_t kReach = 8;
    const Mixture mixture(levels, geometry);
    if (const auto fit = fitStamp(mixture))
        return fit->word;
    StampFit best{0, 2 * kMostError * static_cast<float>(mixture.size())};
    for (uint32_t step = 0; latest && step <= 2 * kReach; ++step) {
        const uint64_t word = stampWord(*latest + kStampNumbers - kReach + step);
        if (const float error = mixture.squaredError(word, 0, mixture.size()); error < best.error)
            best = {word, error};
    }
    return best.word;
}

std::optional<StampGeometry> findShrunkenStamp(std::span<const uint8_t> levels)
{
    if (levels.size() < 3 || 2 * (levels[0] - std::min(levels[1], levels[2])) < kLeastStampContrast)
        return std::nullopt;

    std::optional<StampGeometry> best;
    float leastError = kMostError;
    const auto consider = [&](float cell, float weight) {
        // From the nearest neighbour to a wide filter, and wherever a pixel's centre is taken to
        // be.
        for (const float blur : {0.1F, 0.5F, 1.0F, 1.4F}) {
            for (const float offset : {0.0F, -0.125F, 0.125F, -0.375F, 0.375F}) {
                const StampGeometry geometry{.cell = cell, .offset = offset, .blur = blur};
                const auto fit =
                    geometry.width() <= levels.size() ? fitStamp({levels, geometry}) : std::nullopt;
                if (fit && fit->error * weight < leastError) {
                    leastError = fit->error * weight;
                    best = geometry;
                }
            }
        }
    };
    // One frame fits many geometries, so the usual ratios are favoured.
    consider(kQuarterCell, 0.5F);
    consider(1, 0.5F);
    float cell = kQuarterCell * 0.97F;
    while ((cell *= 1.005F) < kWidestFittedCell && leastError > 0)
        consider(cell, 1);
    return best;
}

} // namespace axv
