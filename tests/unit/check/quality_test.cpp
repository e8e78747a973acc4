#include <algorithm>
#include <cstdlib>
#include <random>
#include <vector>

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "fpga/check/quality_log.h"
#include "tests/unit/check/raw_picture.h"

namespace axv::test {
namespace {

/// By the textbook's means, variances and covariance, with FFmpeg's constants.
double ssimOfWindow(const SamplePlanes::Plane& one, const SamplePlanes::Plane& other, unsigned left,
                    unsigned top)
{
    const auto sumOf = [&](const auto& term) {
        double sum = 0;
        for (unsigned y = top; y < top + 8; ++y) {
            for (unsigned x = left; x < left + 8; ++x)
                sum += term(1.0 * one.row(y)[x] / one.most(), 1.0 * other.row(y)[x] / one.most());
        }
        return sum;
    };
    const double meanA = sumOf([](double a, double /*b*/) { return a; }) / 64;
    const double meanB = sumOf([](double /*a*/, double b) { return b; }) / 64;
    const double variances = sumOf([&](double a, double b) {
                                 return (a - meanA) * (a - meanA) + (b - meanB) * (b - meanB);
                             }) /
                             63;
    const double covariance =
        sumOf([&](double a, double b) { return (a - meanA) * (b - meanB); }) / 63;
    const double c1 = 0.01 * 0.01 / 64;
    const double c2 = 0.03 * 0.03;
    return (2 * meanA * meanB + c1) * (2 * covariance + c2) /
           ((meanA * meanA + meanB * meanB + c1) * (variances + c2));
}

/// Of what lies right of and below pixel `corner`, which is even.
Quality qualitySampleBySample(const SamplePlanes& one, const SamplePlanes& other, unsigned corner)
{
    Quality quality;
    double samples = 0;
    double colourSamples = 0;
    double ssim = 0;
    for (unsigned index = 0; index < one.size(); ++index) {
        const SamplePlanes::Plane& plane = one[index];
        const unsigned left = corner >> plane.xShift;
        const unsigned top = corner >> plane.yShift;
        double windows = 0;
        double total = 0;
        for (unsigned y = top; y < plane.height; ++y) {
            for (unsigned x = left; x < plane.width; ++x) {
                const auto error =
                    static_cast<unsigned>(std::abs(plane.row(y)[x] - other[index].row(y)[x]));
                quality.greatestError = std::max(quality.greatestError, error);
                quality.meanSquaredError += 1.0 * error * error / plane.most() / plane.most();
                if ((x - left) % 4 == 0 && (y - top) % 4 == 0 && x + 8 <= plane.width &&
                    y + 8 <= plane.height) {
                    total += ssimOfWindow(plane, other[index], x, y);
                    ++windows;
                }
            }
        }
        const double area = 1.0 * (plane.width - left) * (plane.height - top);
        samples += area;
        colourSamples += index < one.colours() ? area : 0;
        ssim += index < one.colours() ? area * total / windows : 0;
    }
    quality.meanSquaredError /= samples;
    quality.ssim = ssim / colourSamples;
    return quality;
}

TEST(QualityMeter, AgreesWithAPlainCalculationInEveryFormatOnEveryProcessor)
{
    constexpr unsigned kWidth = 157;
    constexpr unsigned kHeight = 27;
    std::mt19937 random(1);
    for (const PixelFormat& format : pixelFormats()) {
        RawPicture one(videoOf(format.name, kWidth, kHeight));
        RawPicture other = one.scramble(random);
        for (char& byte : other.bytes)
            byte = random() % 5 == 0 ? static_cast<char>(random()) : byte;
        for (const unsigned corner : {0U, 6U}) {
            const Quality expected =
                qualitySampleBySample(SamplePlanes(one.view()), SamplePlanes(other.view()), corner);
            std::vector<Rectangle> ignored(corner > 0 ? 1 : 0, {0, 0, kWidth, corner});
            for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
                SCOPED_TRACE(testing::Message() << format.name << " from " << corner << " on "
                                                << hwy::TargetName(target));
                hwy::SetSupportedTargetsForTest(target);
                QualityMeter meter(format.layout, kWidth, kHeight, ignored);
                meter.startAt(corner);
                const Quality measured = meter.measure(one.view(), other.view(), true);
                EXPECT_EQ(measured.greatestError, expected.greatestError);
                EXPECT_NEAR(measured.psnr(), expected.psnr(), 1e-6);
                EXPECT_NEAR(measured.ssim.value_or(-2), expected.ssim.value_or(2), 1e-4);
                EXPECT_NEAR(meter.measure(one.view(), other.view(), false).psnr(), expected.psnr(),
                            1e-6);
                EXPECT_TRUE(meter.differ(one.view(), other.view(), expected.greatestError - 1));
                EXPECT_FALSE(meter.differ(one.view(), other.view(), expected.greatestError));
            }
            hwy::SetSupportedTargetsForTest(0);
        }
    }
}

TEST(QualityMeter, DoesNotOverflowOnBlackForWhite)
{
    for (const char* format : {"RGB", "GRAY16_LE"}) {
        RawPicture black(videoOf(format, 8192, 16));
        RawPicture white = black;
        std::ranges::fill(white.bytes, '\xff');
        QualityMeter meter(black.format.pixels->layout, 8192, 16, {});
        EXPECT_EQ(meter.measure(black.view(), white.view(), false).psnr(), 0) << format;
        EXPECT_NEAR(meter.measure(black.view(), white.view(), true).ssim.value_or(1), 0, 1e-4)
            << format;
    }
}

TEST(QualityLog, KeepsTheWorstOfAMillionFramesInABoundedTimeline)
{
    constexpr uint64_t kFrames = 1'000'000;
    constexpr uint64_t kBad = 654'321;
    QualityLog log;
    for (uint64_t frame = 0; frame < kFrames; ++frame)
        log.add(frame, frame == kBad ? Quality{9, 0.01, 0.5} : Quality{0, 0, 1.0});
    const QualitySummary summary = log.summary().value_or(QualitySummary{});
    EXPECT_NEAR(summary.psnr.least, 20, 1e-9);
    EXPECT_NEAR(summary.psnr.mean, 80, 1e-9);
    EXPECT_LE(summary.timeline.size(), QualitySummary::kMostSpans);
    uint64_t next = 0;
    for (const QualitySpan& span : summary.timeline) {
        EXPECT_EQ(span.firstFrame, next);
        next = span.lastFrame + 1;
        EXPECT_EQ(span.ssim, span.firstFrame <= kBad && kBad < next ? 0.5 : 1);
    }
    EXPECT_EQ(next, kFrames);
}

} // namespace
} // namespace axv::test
