// Bus words worked out from UG934's first chapter. A round trip would hide a swap of components.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fpga/base/bits.h"
#include "tests/unit/stream/bus_words.h"

namespace axv::test {
namespace {

using testing::ElementsAre;

TEST(Packing, RgbIsGreenBlueRedFromTheLowestBitUp)
{
    const Beats redGreenBlue{"ff0000", "0000ff", "00ff00"};
    expectBeats({"RGB", 3, 1, {{255, 0, 0, 0, 255, 0, 0, 0, 255}}}, {}, redGreenBlue);
    expectBeats({"BGR", 3, 1, {{0, 0, 255, 0, 255, 0, 255, 0, 0}}}, {}, redGreenBlue);
    expectBeats({"GBR", 3, 1, {{0, 255, 0}, {0, 0, 255}, {255, 0, 0}}}, {}, redGreenBlue);
    expectBeats({"BGRx", 3, 1, {{0, 0, 255, 255, 0, 255, 0, 255, 255, 0, 0, 255}}}, {},
                redGreenBlue);
}

TEST(Packing, ComponentOrderNamesTheLowestFirst)
{
    const Picture pixel{"RGB", 1, 1, {{0x11, 0x22, 0x33}}};
    expectBeats(pixel, {.componentOrder = "rgb"}, {"332211"});
    expectBeats(pixel, {.componentOrder = "rbg"}, {"223311"});
    expectBeats(pixel, {.componentOrder = "grb"}, {"331122"});
    expectBeats(pixel, {.componentOrder = "gbr"}, {"113322"});
    expectBeats(pixel, {.componentOrder = "brg"}, {"221133"});
    expectBeats(pixel, {.componentOrder = "bgr"}, {"112233"});
    expectBeats(pixel, {.componentOrder = "xbgr"}, {"11223300"});
    expectBeats(kRgba, {.componentOrder = "abgr"}, {"102030a0"});
    expectBeats(kYuv422, {.componentOrder = "vy"}, {"10c0", "11b0"});
}

TEST(Packing, EveryFormatCodeOfTable1_4)
{
    using enum StreamFormat;
    expectBeats(kYuv422, {.format = Yuv422}, {"b010", "c011"});
    expectBeats(kYuv444, {.format = Yuv444}, {"c0b010", "c1b111"});
    expectBeats(kRgb, {.format = Rgb}, {"103020", "113121"});
    expectBeats(kYuv420, {.format = Yuv420}, {"b010", "c011", "0020", "0021"});

    const Picture yuva422{"A422_10LE",
                          2,
                          1,
                          {littleEndian(16, {1, 2}), littleEndian(16, {3}), littleEndian(16, {4}),
                           littleEndian(16, {5, 6})}};
    const Picture yuva420{
        "A420", 2, 2, {{0x10, 0x11, 0x20, 0x21}, {0xb0}, {0xc0}, {0xa0, 0xa1, 0xa2, 0xa3}}};
    for (const StreamFormat format : {Yuva422, Yuvd422})
        expectBeats(yuva422, {.format = format}, {"00500c01", "00601002"});
    for (const StreamFormat format : {Yuva444, Yuvd444, Custom4})
        expectBeats(kYuva444, {.format = format}, {"a0c0b010"});
    for (const StreamFormat format : {Rgba, Rgbd, Custom4})
        expectBeats(kRgba, {.format = format}, {"a0103020"});
    for (const StreamFormat format : {Yuva420, Yuvd420})
        expectBeats(yuva420, {.format = format}, {"a0b010", "a1c011", "a20020", "a30021"});

    expectBeats(kMono, {.format = Mono}, {"10", "11"});
    expectBeats(kYuv422, {.format = Custom2}, {"b010", "c011"});
    expectBeats(kRgb, {.format = Custom3}, {"103020", "113121"});
}

TEST(Packing, TwoPixelsPerClockAsInTable1_5)
{
    const BusSettings two{.pixelsPerClock = 2};
    expectBeats(kYuv422, two, {"c011b010"});
    expectBeats(kYuv444, two, {"c1b111c0b010"});
    expectBeats(kRgb, two, {"113121103020"});
    expectBeats(kYuv420, two, {"c011b010", "00210020"});
    expectBeats({"rggb", 2, 1, {{0x10, 0x11}}}, two, {"1110"});
}

TEST(Packing, ComponentsAreTightAndOnlyTheBeatIsPadded)
{
    // G = 0x001, B = 0x002, R = 0x3ff, then G = 0x3ff, B = 0, R = 0x200.
    const Picture picture{
        "GBR_10LE",
        2,
        1,
        {littleEndian(16, {1, 0x3ff}), littleEndian(16, {2, 0}), littleEndian(16, {0x3ff, 0x200})}};
    expectBeats(picture, {}, {"3ff00801", "200003ff"});
    expectBeats(picture, {.pixelsPerClock = 2}, {"080000fffff00801"});
    expectBeats(picture, {.tdataWidth = 48}, {"00003ff00801", "0000200003ff"});
}

TEST(Packing, APartialLastBeatUsesTheLowBitsAndIsZeroAbove)
{
    expectBeats({"GRAY8", 5, 2, {{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}}}, {.pixelsPerClock = 4},
                {"04030201", "00000005", "09080706", "0000000a"});
    expectBeats({"YUY2", 4, 1, {{1, 0xb0, 2, 0xc0, 3, 0xb1, 4, 0xc1}}}, {.pixelsPerClock = 3},
                {"b103c002b001", "00000000c104"});
    EXPECT_THAT(send(kRgb, {.format = StreamFormat::Rgba, .pixelsPerClock = 3}),
                ElementsAre("00000000ff113121ff103020"));
}

TEST(Packing, NarrowVideoIsMsbAlignedAsInFigures1_6To1_9)
{
    const Picture whiteGreen{"RGB", 2, 1, {{255, 255, 255, 0, 255, 0}}};
    expectBeats(whiteGreen, {.componentWidth = 10, .tdataWidth = 64},
                {"000000003fcff3fc", "00000000000003fc"});
    expectBeats(whiteGreen, {.pixelsPerClock = 2, .componentWidth = 10}, {"000000ff3fcff3fc"});
    expectBeats(whiteGreen, {.pixelsPerClock = 2, .componentWidth = 14},
                {"00000000ff03fc0ff03fc0"});

    const Picture raw14{"GRAY16_LE", 2, 1, {littleEndian(16, {0x3fff << 2, 0x2001 << 2})}};
    expectBeats(raw14, {.pixelsPerClock = 2, .componentWidth = 14, .tdataWidth = 88},
                {"0000000000000008007fff"});
}

TEST(Packing, ReceiversIgnorePaddingAndTheChromaOfOddLines)
{
    EXPECT_EQ(receive({"b010", "c011", "ee20", "ee21"}, kYuv420), kYuv420.planes);
    EXPECT_EQ(receive({"ee103020", "ee113121"}, kRgb, {.tdataWidth = 32}), kRgb.planes);
    EXPECT_EQ(receive({"eeee1110"}, kMono, {.pixelsPerClock = 4}), kMono.planes);
}

TEST(Packing, AlphaThatDoesNotTravelArrivesOpaque)
{
    EXPECT_THAT(receive({"103020"}, kRgba, {.format = StreamFormat::Rgb}),
                ElementsAre(Bytes{0x10, 0x20, 0x30, 0xff}));
}

/// Ten-bit 4:2:2 samples in a line whose width divides by neither 3 nor 6.
class TenBitRamp : public testing::Test {
protected:
    static constexpr unsigned kWidth = 1024;

    TenBitRamp()
    {
        for (uint32_t x = 0; x < kWidth; ++x) {
            luma.push_back(x);
            chroma.push_back(1023 - x);
            beats.push_back(fmt::format("{:06x}", chroma[x] << 10 | luma[x]));
        }
    }

    static Bytes threePerWord(const std::vector<uint32_t>& samples)
    {
        std::vector<uint32_t> words(ceilDiv(samples.size(), 3));
        for (size_t i = 0; i < samples.size(); ++i)
            words[i / 3] |= samples[i] << (i % 3 * 10);
        return littleEndian(32, words);
    }

    static Bytes highAligned(std::vector<uint32_t> samples)
    {
        for (uint32_t& sample : samples)
            sample <<= 6;
        return littleEndian(16, samples);
    }

    std::vector<uint32_t> luma;
    std::vector<uint32_t> chroma; // Cb and Cr in turn.
    Beats beats;
};

TEST_F(TenBitRamp, IsExactInSemiPlanarFormats)
{
    expectBeats({"NV16_10LE32", kWidth, 1, {threePerWord(luma), threePerWord(chroma)}}, {}, beats);
    expectBeats({"P010_10LE", kWidth, 1, {highAligned(luma), highAligned(chroma)}}, {}, beats);
}

TEST_F(TenBitRamp, IsExactInV210)
{
    std::vector<uint32_t> uyvy;
    for (unsigned x = 0; x < kWidth; ++x)
        uyvy.insert(uyvy.end(), {chroma[x], luma[x]});
    expectBeats({"v210", kWidth, 1, {threePerWord(uyvy)}}, {}, beats);
}

} // namespace
} // namespace axv::test
