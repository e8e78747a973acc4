// Bus words worked out from section 2 of Intel's specification, and from its transmitter's RTL.

#include <numeric>

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <hwy/highway.h>
#include <hwy/targets.h>

#include "fpga/stream/intel/control_plane.h"
#include "fpga/stream/intel/image_info.h"
#include "tests/support/error_of.h"
#include "tests/unit/stream/bus_words.h"

namespace axv::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

BusSettings lite(BusSettings settings = {})
{
    settings.protocol = Protocol::IntelLite;
    return settings;
}

Bytes words(const std::vector<uint32_t>& samples)
{
    return littleEndian(16, samples);
}

TEST(IntelPacking, BlueIsLowestAsInFigure20)
{
    expectBeats({"RGB", 3, 1, {{255, 0, 0, 0, 255, 0, 0, 0, 255}}}, lite(),
                {"ff0000", "00ff00", "0000ff"});
}

TEST(IntelPacking, Yuv444IsCbYCrAsInFigure21)
{
    expectBeats(kYuv444, lite(), {"c010b0", "c111b1"});
}

TEST(IntelPacking, Yuv422HasChromaBelowLumaAsInFigures22To24)
{
    expectBeats(kYuv422, lite(), {"10b0", "11c0"});
    expectBeats({"I422_10LE", 4, 1, {words({1, 2, 3, 0x3ff}), words({5, 6}), words({7, 0x3ff})}},
                lite({.pixelsPerClock = 4}), {"0fffff000c06000807000405"});
    expectBeats({"I422_12LE", 2, 1, {words({0x111, 0x222}), words({0xbbb}), words({0xccc})}},
                lite({.pixelsPerClock = 2}), {"222ccc111bbb"});
}

TEST(IntelPacking, Yuv422AtThreeInParallelAlternatesAsInFigure33)
{
    expectBeats({"Y42B", 6, 1, {{0, 1, 2, 3, 4, 5}, {0xb0, 0xb1, 0xb2}, {0xc0, 0xc1, 0xc2}}},
                lite({.pixelsPerClock = 3}), {"02b101c000b0", "05c204b203c1"});
}

TEST(IntelPacking, Yuv420HasCbOnEvenLinesAndCrOnOddOnesAsInFigure25)
{
    expectBeats({"I420_10LE", 2, 2, {words({1, 0x3ff, 3, 4}), words({0x200}), words({0x100})}},
                lite(), {"3ff80001", "00440003"});
    expectBeats(kYuv420, lite(), {"11b010", "21c020"});
    expectBeats({"NV12", 4, 2, {{1, 2, 3, 4, 5, 6, 7, 8}, {0xb0, 0xc0, 0xb1, 0xc1}}},
                lite({.pixelsPerClock = 2}), {"04b10302b001", "08c10706c005"});
    expectBeats(kYuv420, lite({.componentOrder = "uyy"}), {"1110b0", "2120c0"});
}

TEST(IntelPacking, TheFourthChannelIsOnTopUnlessTheOrderSaysOtherwise)
{
    expectBeats(kRgba, lite(), {"a0102030"});
    expectBeats(kYuva444, lite(), {"a0c010b0"});
    expectBeats({"A422_10LE", 2, 1, {words({1, 2}), words({3}), words({4}), words({5, 6})}}, lite(),
                {"00500403", "00600804"});
    expectBeats(kRgba, lite({.componentOrder = "abgr"}), {"102030a0"});
}

TEST(IntelPacking, APixelHasAtLeast16BitsAsInFigure19)
{
    expectBeats({"GRAY16_LE", 2, 1, {words({0x3ff << 6, 1 << 6})}}, lite({.componentWidth = 10}),
                {"03ff", "0001"});
    expectBeats(kMono, lite(), {"0010", "0011"});
    expectBeats({"rggb", 2, 1, {{0x10, 0x11}}}, lite({.pixelsPerClock = 2}), {"00110010"});
}

TEST(IntelPacking, EachPixelStartsOnAByteAsInFigure28)
{
    // G = 1, B = 2, R = 0x3ff, then G = 0x3ff, B = 0, R = 0x200.
    expectBeats({"GBR_10LE", 2, 1, {words({1, 0x3ff}), words({2, 0}), words({0x3ff, 0x200})}},
                lite({.pixelsPerClock = 2}), {"200ffc003ff00402"});
}

TEST(IntelPacking, TheLastOf1919PixelsLeavesAPlaceEmptyAsInFigure32)
{
    const auto all = [](uint32_t value) { return words(std::vector<uint32_t>(1919, value)); };
    Beats beats(479, "00300402003004020030040200300402");
    beats.emplace_back("00000000003004020030040200300402");
    expectBeats({"Y444_10LE", 1919, 1, {all(1), all(2), all(3)}}, lite({.pixelsPerClock = 4}),
                beats);
}

TEST(IntelPacking, NarrowSymbolsTakeTheTopOfWideOnesAsInFigure34)
{
    expectBeats({"RGB", 1, 1, {{0xff, 0x80, 0x01}}}, lite({.componentWidth = 10}), {"3fc80004"});
}

TEST(IntelPacking, FourBitSymbolsPackNaturallyAsInFigure35)
{
    const Picture picture{
        "ARGB64", 2, 1, {words({0xffff, 0x1000, 0x2000, 0x3000, 0xffff, 0xa000, 0xb000, 0xc000})}};
    BusSettings bus = lite({.format = StreamFormat::Rgb, .componentWidth = 4});
    expectBeats(picture, bus, {"0123", "0abc"});
    bus.pixelsPerClock = 2;
    expectBeats(picture, bus, {"0abc0123"});
}

TEST(IntelPacking, Rgb565Fills16Bits)
{
    expectBeats({"RGB16", 3, 1, {words({0xf800, 0x07e0, 0x001f})}}, lite(),
                {"f800", "07e0", "001f"});
}

TEST(IntelPacking, ReceiversIgnorePadding)
{
    EXPECT_EQ(receive({"ee10", "ee11"}, kMono, lite()), kMono.planes);
    EXPECT_EQ(receive({"eeeeee11ee10"}, kMono, lite({.pixelsPerClock = 3})), kMono.planes);
    EXPECT_THAT(receive({"f00405", "f00807"}, {"I422_10LE", 2, 1, {}}, lite()),
                ElementsAre(words({1, 2}), words({5}), words({7})));
}

TEST(IntelPacking, RefusesWhatTheProtocolCannotCarry)
{
    const auto refusal = [](const char* format, unsigned width, unsigned height, BusSettings bus) {
        const VideoFormat video{findPixelFormat(format), width, height};
        return errorOf(
            [&] { BusFormat::resolve(lite(bus), video.pixels->layout).checkCarries(video); });
    };
    EXPECT_THAT(refusal("I420", 2, 3, {}), HasSubstr("even height"));
    EXPECT_THAT(refusal("UYVY", 3, 2, {}), HasSubstr("even width"));
    EXPECT_THAT(refusal("A420", 2, 2, {}), HasSubstr("no place for alpha"));
    EXPECT_THAT(refusal("GRAY8", 2, 2, {.tdataWidth = 8}), HasSubstr("needs 16 bits"));
    EXPECT_THAT(refusal("RGB", 2, 2, {.tdataWidth = 28}), HasSubstr("whole bytes"));
    EXPECT_THAT(refusal("I420", 2, 2, {.componentOrder = "uy"}), HasSubstr("'yuy'"));
}

TEST(ImageInformation, Of1080pTenBitRgbIsTheTransmittersOwn)
{
    const intel::ImageInfo info{.picture = {.width = 1920, .lines = 1080, .depth = 10}};
    EXPECT_THAT(info.packet().words, ElementsAre(0x0060, 0x077f, 0x0437, 0x0069));
    EXPECT_EQ(intel::ImageInfo::from({{0x0060, 0x077f, 0x0437, 0x0069}, 4}).picture, info.picture);
}

TEST(ImageInformation, CodesSidesFrom1To65536)
{
    const intel::ImageInfo info{.picture = {.width = 65536, .lines = 1}, .count = 127};
    EXPECT_THAT(info.packet().words, ElementsAre(0xfe60, 0xffff, 0x0000, 0x0067));
    EXPECT_EQ(intel::ImageInfo::from(info.packet()).picture, info.picture);
}

TEST(ImageInformation, DecodesEveryInterlaceNibbleOfTable4)
{
    std::vector<std::string> meanings;
    for (uint16_t nibble = 0; nibble < 16; ++nibble) {
        const auto info = intel::ImageInfo::from({{static_cast<uint16_t>(nibble << 5)}, 4});
        std::string& text = meanings.emplace_back("p");
        if (info.picture.interlaced)
            text = info.field == Field::Top ? "F0" : "F1";
        if (info.firstField)
            text += info.firstField == Field::Top ? " of F0+F1" : " of F1+F0";
    }
    EXPECT_THAT(meanings,
                ElementsAre("p", "p", "p", "p", "p", "p", "p", "p", "F0 of F1+F0", "F0 of F0+F1",
                            "F0", "F0", "F1 of F1+F0", "F1 of F0+F1", "F1", "F1"));
}

TEST(ControlPlane, StampsAndCountsAsOnePixelAtATimeWouldOnEveryTarget)
{
    constexpr uint8_t kControl = intel::kActive | intel::kVertical;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        SCOPED_TRACE(hwy::TargetName(target));
        hwy::SetSupportedTargetsForTest(target);
        for (const unsigned depth : {7U, 8U, 10U, 16U}) {
            intel::ControlPlane plane(BusFormat::resolve({.protocol = Protocol::IntelRaster},
                                                         planarLayout(ColorFamily::Rgb, depth)));
            const size_t size = plane.pixelBytes();
            std::vector<uint8_t> colours(601 * size);
            std::iota(colours.begin(), colours.end(), uint8_t{1});
            std::vector<uint8_t> expected = colours;
            for (size_t at = 0; at < colours.size(); at += size) {
                plane.write(&colours[at], 0);
                plane.write(&expected[at], kControl);
            }

            std::vector<uint8_t> pixels(colours.size(), 0xff);
            plane.stamp(pixels, colours, kControl);
            ASSERT_EQ(pixels, expected);
            EXPECT_EQ(plane.countAlike(pixels), 601U);
            for (size_t odd = 600; odd > 0; --odd) {
                plane.write(&pixels[odd * size], static_cast<uint8_t>(kControl ^ 1U << odd % 7));
                ASSERT_EQ(plane.countAlike(pixels), odd);
            }
        }
    }
    hwy::SetSupportedTargetsForTest(0);
}

} // namespace
} // namespace axv::test
