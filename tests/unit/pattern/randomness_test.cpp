#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>

#include "tests/unit/pattern/picture_samples.h"

namespace axv::test {

namespace {

constexpr unsigned kSide = 256;
constexpr int kGain = 100;
constexpr int kGrey = 128;
/// Of uniform noise, and of the mean of a picture of independent samples with a deviation of one.
const double kDeviation = kGain / std::sqrt(3.0);
constexpr double kStandardError = 1.0 / kSide;

PictureSamples noisyGrey(uint64_t frame)
{
    return {"GBR",
            kSide,
            kSide,
            {.box = true, .boxSize = kSide, .boxColor = 0x808080, .noiseGain = kGain},
            frame};
}

/// Between `left` and `right` moved by `dx` and `dy`, round the edges.
double correlation(const std::vector<int>& left, const std::vector<int>& right, unsigned dx = 0,
                   unsigned dy = 0)
{
    double sum = 0;
    for (unsigned y = 0; y < kSide; ++y) {
        const int* one = &left[y * kSide];
        const int* other = &right[(y + dy) % kSide * kSide];
        for (unsigned x = 0; x < kSide; ++x)
            sum += (one[x] - kGrey) * (other[(x + dx) % kSide] - kGrey);
    }
    return sum / (kSide * kSide) / (kDeviation * kDeviation);
}

TEST(Noise, IsUniformUpToTheGain)
{
    const PictureSamples picture = noisyGrey(0);
    std::array<double, 256> counts{};
    for (const int value : picture.plane())
        ++counts.at(value);

    double chiSquare = 0;
    for (int value = 0; value < 256; ++value) {
        const int size = std::abs(value - kGrey);
        // Rounding gives the two ends half a share each.
        const double expected = kSide * kSide / (2.0 * kGain) / (size == kGain ? 2 : 1);
        if (size > kGain)
            EXPECT_EQ(counts[value], 0) << value;
        else
            chiSquare += std::pow(counts[value] - expected, 2) / expected;
    }
    EXPECT_LT(chiSquare, 268); // One in a thousand, for 200 degrees of freedom.
}

TEST(Noise, IsUncorrelatedInSpace)
{
    const PictureSamples picture = noisyGrey(1);
    for (const unsigned dy : {0, 1, 2, 3, 4, 8, 16, 128}) {
        for (const unsigned dx : {0, 1, 2, 3, 4, 8, 16, 128, 255}) {
            EXPECT_NEAR(correlation(picture.plane(), picture.plane(), dx, dy), dx + dy == 0 ? 1 : 0,
                        5 * kStandardError)
                << dx << ", " << dy;
        }
    }
}

TEST(Noise, IsUncorrelatedBetweenComponentsAndFrames)
{
    const PictureSamples picture = noisyGrey(2);
    const PictureSamples next = noisyGrey(3);
    for (unsigned c = 0; c < 3; ++c) {
        EXPECT_NEAR(correlation(picture.plane(c), picture.plane((c + 1) % 3)), 0,
                    4 * kStandardError);
        EXPECT_NEAR(correlation(picture.plane(c), next.plane(c), 0, c), 0, 4 * kStandardError);
    }
}

TEST(Noise, HasNoStreaksAlongLinesOrColumns)
{
    const PictureSamples picture = noisyGrey(4);
    for (unsigned i = 0; i < kSide; ++i) {
        int line = 0;
        int column = 0;
        for (unsigned j = 0; j < kSide; ++j) {
            line += picture.at(j, i) - kGrey;
            column += picture.at(i, j) - kGrey;
        }
        EXPECT_LT(std::max(std::abs(line), std::abs(column)), 4.5 * kDeviation * std::sqrt(kSide));
    }
}

TEST(StuckPixels, ComeAtTheThresholdsRateAndHalfAreWhite)
{
    const PictureSamples picture("GRAY8", kSide, kSide,
                                 {.pattern = Pattern::Red, .stuckThreshold = 2000});
    for (const int level : {0, 255}) {
        const auto count = std::count(picture.plane().begin(), picture.plane().end(), level);
        EXPECT_NEAR(static_cast<double>(count), 1000, 4 * std::sqrt(1000.0));
    }
}

TEST(StuckPixels, StayPutUnderMotionAndNoise)
{
    const PatternSettings settings{
        .pattern = Pattern::Red, .motion = true, .stuckThreshold = 500, .noiseGain = 20};
    const auto stuckIn = [&](uint64_t frame) {
        std::vector<int> levels = PictureSamples("GRAY8", 64, 64, settings, frame).plane();
        std::replace_if(
            levels.begin(), levels.end(), [](int v) { return v % 255 != 0; }, kGrey);
        return levels;
    };
    EXPECT_THAT(stuckIn(0), testing::Contains(255));
    EXPECT_EQ(stuckIn(0), stuckIn(12345));
}

} // namespace

} // namespace axv::test
