#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fpga/stream/bus_format.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using test::errorOf;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

BusFormat busFor(std::string_view format, const BusSettings& settings = {})
{
    return BusFormat::resolve(settings, findPixelFormat(format)->layout);
}

std::string refusal(std::string_view format, const BusSettings& settings)
{
    return errorOf([&] { return busFor(format, settings); });
}

std::string carryingError(const VideoFormat& video, const BusSettings& settings = {})
{
    return errorOf([&] { busFor(video.pixels->name, settings).checkCarries(video); });
}

TEST(BusFormat, LeftOpenItFollowsTheVideo)
{
    using enum StreamFormat;
    constexpr Protocol kXilinx = Protocol::Xilinx;
    EXPECT_EQ(busFor("BGRx").settings(), (BusSettings{kXilinx, Rgb, 1, 8, 24, "gbr"}));
    EXPECT_EQ(busFor("RGBA").settings(), (BusSettings{kXilinx, Rgba, 1, 8, 32, "gbra"}));
    EXPECT_EQ(busFor("RGB10A2_LE").settings(), (BusSettings{kXilinx, Rgb, 1, 10, 32, "gbr"}));
    EXPECT_EQ(busFor("v210").settings(), (BusSettings{kXilinx, Yuv422, 1, 10, 24, "yu"}));
    EXPECT_EQ(busFor("A420").settings(), (BusSettings{kXilinx, Yuva420, 1, 8, 24, "yua"}));
    EXPECT_EQ(busFor("Y444_12LE").settings(), (BusSettings{kXilinx, Yuv444, 1, 12, 40, "yuv"}));
    EXPECT_EQ(busFor("GRAY16_LE").settings(), (BusSettings{kXilinx, Mono, 1, 16, 16, "y"}));
}

TEST(BusFormat, ItsSettingsResolveToItself)
{
    for (const PixelFormat& format : pixelFormats()) {
        const BusFormat bus = busFor(format.name, {.pixelsPerClock = 3});
        EXPECT_EQ(busFor(format.name, bus.settings()), bus) << format.name;
    }
}

TEST(BusFormat, CodesAndComponentCountsAreThoseOfUg934)
{
    std::vector<unsigned> counts;
    counts.reserve(16);
    for (int code = 0; code < 16; ++code)
        counts.push_back(componentCount(static_cast<StreamFormat>(code)));
    EXPECT_THAT(counts, ElementsAre(2, 3, 3, 2, 3, 4, 4, 3, 3, 4, 4, 3, 1, 2, 3, 4));
    EXPECT_EQ(familyOf(static_cast<StreamFormat>(2)), ColorFamily::Rgb);
    EXPECT_EQ(familyOf(static_cast<StreamFormat>(11)), ColorFamily::Yuv420);
    EXPECT_EQ(familyOf(static_cast<StreamFormat>(12)), ColorFamily::Mono);
    EXPECT_EQ(familyOf(StreamFormat::Custom3), std::nullopt);
}

TEST(BusFormat, ALineIsWholeBeats)
{
    const BusFormat bus = busFor("GBR_10LE", {.pixelsPerClock = 4});
    EXPECT_EQ(bus.beatBytes(), 15U);
    EXPECT_EQ(bus.beatsPerLine(1366), 342U);
    EXPECT_EQ(bus.layout().rowBytes(0, 1366), 342U * 15);
}

TEST(BusFormat, ASubsampledLineIsWholeBeatsAtAnOddNumberOfPixelsPerClock)
{
    const BusFormat bus = busFor("NV12", {.pixelsPerClock = 3});
    for (unsigned width = 2; width <= 24; width += 2)
        EXPECT_EQ(bus.layout().rowBytes(0, width), (width + 2) / 3 * 6) << width;
}

TEST(BusFormat, RefusesSettingsPastTheLimits)
{
    EXPECT_THAT(refusal("RGB", {.pixelsPerClock = 65}), HasSubstr("limit of 64"));
    EXPECT_THAT(refusal("RGB", {.componentWidth = 17}), HasSubstr("limit of 16"));
    EXPECT_THAT(refusal("RGB", {.tdataWidth = 8193}), HasSubstr("limit of 8192"));
    EXPECT_EQ(busFor("ARGB64", {.pixelsPerClock = 64}).tdataWidth, 4096U);
}

TEST(BusFormat, RefusesContradictions)
{
    EXPECT_THAT(refusal("RGB", {.pixelsPerClock = 2, .tdataWidth = 32}),
                AllOf(HasSubstr("32 bits"), HasSubstr("needs 48")));
    EXPECT_THAT(refusal("RGB", {.format = StreamFormat::Yuv444}), HasSubstr("cannot carry RGB"));
    EXPECT_THAT(refusal("RGB", {.format = StreamFormat::Custom2}), HasSubstr("cannot carry RGB"));
    EXPECT_THAT(refusal("GRAY8", {.format = StreamFormat::Custom3}), HasSubstr("cannot carry"));
    EXPECT_THAT(refusal("RGBA", {.format = StreamFormat::Rgba, .componentOrder = "bgr"}),
                HasSubstr("has no alpha"));
}

TEST(BusFormat, RefusesVideoThatItWouldDamage)
{
    EXPECT_THAT(carryingError({findPixelFormat("v210"), 64, 4}, {.componentWidth = 8}),
                HasSubstr("10-bit video (v210) does not fit a bus of 8-bit"));
    EXPECT_THAT(carryingError({findPixelFormat("YUY2"), 63, 4}), HasSubstr("even width"));
    EXPECT_THAT(
        carryingError(
            {.pixels = findPixelFormat("RGB"), .width = 64, .height = 5, .scan = Scan::Alternate}),
        HasSubstr("even height"));
    EXPECT_THAT(carryingError({findPixelFormat("GRAY8"), 4096, 4096}, {.tdataWidth = 8192}),
                HasSubstr("1 GiB"));
}

TEST(BusFormat, SixteenBitFormatsMayHoldNarrowerVideo)
{
    EXPECT_NO_THROW(busFor("GRAY16_LE", {.componentWidth = 10})
                        .checkCarries({findPixelFormat("GRAY16_LE"), 63, 5}));
}

TEST(BusSettings, OnlyGapsAreFilled)
{
    const BusSettings given{.pixelsPerClock = 2, .componentOrder = "bgr"};
    const BusSettings described{Protocol::Xilinx, StreamFormat::Rgb, 4, 10, 128, "rgb"};
    EXPECT_EQ(given.orElse(described),
              (BusSettings{Protocol::Xilinx, StreamFormat::Rgb, 2, 10, 128, "bgr"}));
}

TEST(ComponentOrder, TakesTheUsualSpellings)
{
    using enum Slot;
    EXPECT_THAT(parseComponentOrder(" ABGR ", ColorFamily::Rgb), ElementsAre(Alpha, B, G, R));
    EXPECT_THAT(parseComponentOrder("rgbd", ColorFamily::Rgb), ElementsAre(R, G, B, Alpha));
    EXPECT_THAT(parseComponentOrder("uyvx", ColorFamily::Yuv444), ElementsAre(Cb, Y, Cr, Unused));
    EXPECT_THAT(parseComponentOrder("uyvy", ColorFamily::Yuv422), ElementsAre(CbThenCr, Y));
    EXPECT_THAT(parseComponentOrder("yvyu", ColorFamily::Yuv422), ElementsAre(Y, CrThenCb));
    EXPECT_THAT(parseComponentOrder("yc", ColorFamily::Yuv420), ElementsAre(Y, CbThenCr));
    EXPECT_EQ(toString(ComponentOrder{CrThenCb, Y, Unused, Alpha}), "vyxa");
}

TEST(ComponentOrder, MustNameEachColourOnce)
{
    for (const char* text : {"", "rg", "rrgb", "yuv", "rgbaa", "rgbax", "r g b", "rgq"}) {
        EXPECT_THAT(errorOf([&] { return parseComponentOrder(text, ColorFamily::Rgb); }),
                    HasSubstr("does not fit RGB video"))
            << text;
    }
    EXPECT_THAT(errorOf([] { return parseComponentOrder("yuv", ColorFamily::Yuv422); }),
                HasSubstr("does not fit YUV 4:2:2 video"));
}

} // namespace
} // namespace axv
