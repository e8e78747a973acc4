#include <algorithm>

#include <gmock/gmock.h>

#include "fpga/pattern/pattern_generator.h"
#include "tests/unit/pattern/picture_samples.h"

namespace axv::test {

namespace {

using testing::ElementsAre;
using Pixel = std::array<int, 3>;
using Bars = std::vector<Pixel>;

Bars barsOf(std::string_view format, const Colorimetry& colorimetry, unsigned height = 1)
{
    const PictureSamples picture(format, 8, height, {}, 0, colorimetry);
    Bars bars;
    for (unsigned x = 0; x < 8; ++x)
        bars.push_back(picture.pixel(x, 0));
    return bars;
}

Pixel yellowOf(std::string_view format, ColorRange range, ColorMatrix matrix)
{
    return barsOf(format, {range, matrix})[1];
}

// clang-format off
TEST(PatternValues, BarsHaveTheCodesOfBt601)
{
    EXPECT_EQ(barsOf("Y444", kBt601),
              (Bars{{235, 128, 128}, {210, 16, 146}, {170, 166, 16}, {145, 54, 34},
                    {106, 202, 222}, {81, 90, 240}, {41, 240, 110}, {16, 128, 128}}));
}

TEST(PatternValues, BarsHaveTheCodesOfBt709)
{
    EXPECT_EQ(barsOf("Y444", kBt709),
              (Bars{{235, 128, 128}, {219, 16, 138}, {188, 154, 16}, {173, 42, 26},
                    {78, 214, 230}, {63, 102, 240}, {32, 240, 118}, {16, 128, 128}}));
    EXPECT_EQ(barsOf("Y444_10LE", kBt709),
              (Bars{{940, 512, 512}, {877, 64, 553}, {754, 615, 64}, {691, 167, 105},
                    {313, 857, 919}, {250, 409, 960}, {127, 960, 471}, {64, 512, 512}}));
}
// clang-format on

TEST(PatternValues, OtherMatricesHaveTheirOwnYellow)
{
    using enum ColorMatrix;
    constexpr ColorRange kLimited = ColorRange::Limited;
    EXPECT_THAT(yellowOf("Y444_10LE", kLimited, Bt601), ElementsAre(840, 64, 585));
    EXPECT_THAT(yellowOf("Y444", kLimited, Bt2020), ElementsAre(222, 16, 137));
    EXPECT_THAT(yellowOf("Y444_10LE", kLimited, Bt2020), ElementsAre(888, 64, 548));
    EXPECT_THAT(yellowOf("Y444", kLimited, Smpte240M), ElementsAre(216, 16, 140));
    EXPECT_THAT(yellowOf("Y444_10LE", kLimited, Smpte240M), ElementsAre(864, 64, 561));
    EXPECT_THAT(yellowOf("Y444", kLimited, Fcc), ElementsAre(211, 16, 146));
    EXPECT_THAT(yellowOf("Y444_10LE", kLimited, Fcc), ElementsAre(844, 64, 582));
}

TEST(PatternValues, RangeAppliesToEveryFamily)
{
    EXPECT_THAT(barsOf("Y444", {ColorRange::Full, ColorMatrix::Bt601})[5],
                ElementsAre(76, 85, 255));
    EXPECT_THAT(yellowOf("GBR_12LE", ColorRange::Full, ColorMatrix::Rgb),
                ElementsAre(4095, 4095, 0));
    EXPECT_THAT(yellowOf("GBR_10LE", ColorRange::Limited, ColorMatrix::Rgb),
                ElementsAre(940, 940, 64));
    EXPECT_THAT(PictureSamples("GRAY8", 8, 1, {}).plane(),
                ElementsAre(255, 226, 179, 150, 105, 76, 29, 0));
    EXPECT_THAT(PictureSamples("GRAY16_LE", 1, 1, {}, 0, kBt709).plane(), ElementsAre(235 * 256));
}

TEST(PatternValues, UnknownColorimetryFollowsTheHeight)
{
    EXPECT_EQ(barsOf("Y444", {}, 576), barsOf("Y444", kBt601));
    EXPECT_EQ(barsOf("Y444", {}, 577), barsOf("Y444", kBt709));
}

TEST(PatternValues, BayerIsAMosaicOfTheColours)
{
    EXPECT_THAT(PictureSamples("rggb", 2, 2, {Pattern::Red}).plane(), ElementsAre(255, 0, 0, 0));
    EXPECT_THAT(PictureSamples("gbrg", 2, 2, {Pattern::Blue}).plane(), ElementsAre(0, 255, 0, 0));
}

TEST(PatternValues, RampsStepByOneAndMoveAtTheMotionSpeed)
{
    EXPECT_THAT(PictureSamples("GRAY8", 4, 1, {Pattern::HorizontalRamp, true, 127}, 2).plane(),
                ElementsAre(254, 255, 0, 1));
    EXPECT_THAT(PictureSamples("Y444_10LE", 1, 3, {Pattern::VerticalRamp}, 9).plane(1),
                ElementsAre(0, 1, 2));
    EXPECT_THAT(PictureSamples("Y444", 1, 1, {Pattern::TemporalRamp, true}, 3).pixel(0, 0),
                ElementsAre(2, 12, 12));
}

TEST(PatternValues, TheDefaultZonePlateIsRoundAndReachesNyquistWhereDocumented)
{
    const PictureSamples plate("GRAY8", 65, 65, {Pattern::ZonePlate});
    EXPECT_EQ(plate.at(32, 32), 255);
    EXPECT_EQ(plate.at(32 + 30, 32), plate.at(32, 32 - 30));
    EXPECT_NEAR(plate.at(32 + 30, 32), plate.at(32 + 18, 32 + 24), 2);

    const PictureSamples line("GRAY8", 2400, 1, {Pattern::ZonePlate});
    constexpr unsigned kNyquist = 1200 + 32768 / 30;
    EXPECT_NEAR(line.at(kNyquist, 0) + line.at(kNyquist + 1, 0), 255, 2);
}

TEST(PatternValues, TheBoxBouncesExactlyAtAnyFrameNumber)
{
    const auto boxAt = [](uint64_t frame) {
        const PictureSamples picture(
            "GRAY8", 12, 1, {.pattern = Pattern::White, .motion = true, .box = true, .boxSize = 2},
            frame);
        return std::find(picture.plane().begin(), picture.plane().end(), 0) -
               picture.plane().begin();
    };
    EXPECT_THAT((std::array{boxAt(0), boxAt(1), boxAt(2), boxAt(3), boxAt(4), boxAt(5)}),
                ElementsAre(0, 4, 8, 8, 4, 0));
    EXPECT_EQ(boxAt(uint64_t{1} << 63), 8); // 2^63 mod 5 is 3.
}

TEST(PatternValues, BoxColorHasTheOrderOfItsRegister)
{
    const auto registerFor = [](std::string_view format, uint32_t rgb) {
        return boxColorRegister(rgb, {findPixelFormat(format), 1920, 1080});
    };
    EXPECT_EQ(registerFor("BGRx", 0x123456), 0x123456U);
    EXPECT_EQ(registerFor("rggb", 0x123456), 0x123456U);
    EXPECT_EQ(registerFor("v210", 0xffff00), 16U << 16 | 138U << 8 | 219U);
}

TEST(PatternValues, AFullRangeBoxReachesTheTopCode)
{
    EXPECT_THAT(PictureSamples("GBR_10LE", 1, 1, {.box = true, .boxColor = 0xff8000}).pixel(0, 0),
                ElementsAre(1023, 514, 0));
}

TEST(PatternValues, TheMaskZeroesTheVideosOwnComponents)
{
    EXPECT_THAT(PictureSamples("GBR", 1, 1, {.mask = 1}).pixel(0, 0), ElementsAre(0, 255, 255));
    EXPECT_THAT(PictureSamples("Y444", 1, 1, {.mask = 2}).pixel(0, 0), ElementsAre(235, 0, 128));
}

} // namespace

} // namespace axv::test
