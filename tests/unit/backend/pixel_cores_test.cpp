#include <algorithm>
#include <cmath>
#include <random>

#include <gmock/gmock.h>

#include "tests/support/pixel_rig.h"
#include "tests/support/recorded_stream.h"

// The pixel cores' models and drivers, on their wires.

namespace axv::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

using Octets = std::vector<uint8_t>;
using Numbers = std::vector<int>;

constexpr std::string_view kRgbKeys = "stream-format = 'rgb'";
constexpr std::string_view kYuvKeys = "stream-format = 'yuv444'";

struct PixelEnds {
    RecordedStream output;
    RecordedReports reports;
};

struct PixelBench : PixelEnds, PixelRig {
    PixelBench(std::string_view kind, std::string_view inputKeys, std::string_view keys = "")
        : PixelRig(kind, inputKeys, keys, output, reports)
    {
    }

    /// All that has come out since the last call.
    Octets taken()
    {
        Octets bytes;
        for (const Beat& beat : output.beats())
            bytes.insert(bytes.end(), beat.data.begin(), beat.data.end());
        output = {};
        return bytes;
    }
    Octets pass(const Octets& frame, size_t lines = 1, size_t mostBeats = SIZE_MAX)
    {
        EXPECT_TRUE(sendFrame(frame, lines, mostBeats));
        return taken();
    }
    /// "S" for SOF and "L" for TLAST, else "." for each beat.
    std::string marks() const
    {
        std::string text;
        for (const Beat& beat : output.beats())
            text += beat.user != 0 ? 'S' : beat.last ? 'L' : '.';
        return text;
    }
};

Numbers randomSamples(size_t count, unsigned bits)
{
    std::mt19937 random(934);
    Numbers numbers(count);
    for (int& number : numbers)
        number = static_cast<int>(random() & lowBits(bits));
    return numbers;
}

/// Bit by bit, `each` numbers to a beat of whole bytes.
Octets onWires(const Numbers& numbers, unsigned bits = 8, size_t each = 1)
{
    const size_t beatBytes = (each * bits + 7) / 8;
    Octets bytes(numbers.size() / each * beatBytes);
    for (size_t i = 0; i < numbers.size() * bits; ++i) {
        const size_t at = i / bits / each * beatBytes * 8 + i % (bits * each);
        bytes[at / 8] |= static_cast<uint8_t>((numbers[i / bits] >> i % bits & 1) << at % 8);
    }
    return bytes;
}

auto areWithin(int tolerance, const Octets& expected)
{
    return testing::Truly([=](const Octets& bytes) {
        return std::ranges::equal(bytes, expected, [=](int one, int other) {
            return std::abs(one - other) <= tolerance;
        });
    });
}

TEST(ColorConvert, GivesBlackUntilItsDriverLoadsTheIdentity)
{
    PixelBench core("color-convert", kRgbKeys);
    const Octets line = onWires(randomSamples(3 * 700, 8));
    EXPECT_EQ(core.pass(line), Octets(line.size()));
    core.drive(700, 1);
    EXPECT_EQ(core.pass(line), line);
}

TEST(ColorConvert, RoundsAndSaturatesAsItsFixedPointTypesDo)
{
    for (const unsigned pixels : {1U, 2U}) {
        PixelBench core("color-convert",
                        fmt::format("{}, pixels-per-clock = {}", kRgbKeys, pixels));
        const Numbers words{511, -512, 77, 128, 1, -3, -200, 300, 29, 16, -100, 511};
        for (uint32_t i = 0; i < words.size(); ++i)
            core.registers().write(0x10 + 8 * i, static_cast<uint32_t>(words[i]));
        const Numbers input = randomSamples(3 * 1400, 8);
        Numbers expected;
        for (size_t i = 0; i < input.size(); ++i) {
            double sum = words[9 + i % 3];
            for (size_t from = 0; from < 3; ++from)
                sum += words[i % 3 * 3 + from] / 256.0 * input[i - i % 3 + from];
            expected.push_back(std::clamp(static_cast<int>(std::floor(sum + 0.5)), 0, 255));
        }
        EXPECT_EQ(core.pass(onWires(input), 2), onWires(expected));
    }
}

TEST(ColorConvert, ItsDriverFollowsTheOrdersAndFamiliesOfBothBuses)
{
    const std::string bgr = fmt::format("{}, component-order = 'bgr'", kRgbKeys);
    PixelBench swaps("color-convert", bgr, "component-order = 'rgb'");
    swaps.drive(1, 1);
    EXPECT_THAT(swaps.pass({1, 2, 3}), ElementsAre(3, 2, 1));

    // Red, blue and white, as BT.601 codes them.
    const Octets colours{0, 0, 255, 255, 0, 0, 255, 255, 255};
    PixelBench toYuv("color-convert", bgr, kYuvKeys);
    toYuv.drive(3, 1);
    EXPECT_THAT(toYuv.pass(colours), areWithin(1, {81, 90, 240, 41, 240, 110, 235, 128, 128}));

    PixelBench toGrey("color-convert", bgr, "stream-format = 'mono'");
    toGrey.drive(3, 1);
    EXPECT_THAT(toGrey.pass(colours), areWithin(1, {76, 0, 0, 29, 0, 0, 255, 0, 0}));
}

TEST(ColorConvert, RefusesAMatrixThatItsRegistersCannotHold)
{
    PixelBench core("color-convert", kYuvKeys, kRgbKeys);
    EXPECT_THAT([&] { core.drive(1, 1, kBt709); }, ThrowsMessage<Error>(HasSubstr("full range")));
    core.drive(1, 1, {ColorRange::Full, ColorMatrix::Bt601});
    EXPECT_THAT(core.pass({76, 85, 255}), areWithin(1, {0, 0, 254}));
}

struct PackingCase {
    unsigned mode;
    std::string_view words; // The keys of the DMA's side, but for its width.
    Octets packed;
    Octets unpacked;
};

const Octets kFourPixels{1, 2, 3, 4, 9, 6, 7, 255, 200, 10, 255, 100};
const std::vector<PackingCase> kPackingCases{
    {0, "stream-format = 'yuv444'", kFourPixels, kFourPixels},
    {1,
     "stream-format = 'yuva444'",
     {1, 2, 3, 255, 4, 9, 6, 255, 7, 255, 200, 255, 10, 255, 100, 255},
     kFourPixels},
    {2, "stream-format = 'mono'", {1, 4, 7, 10}, {1, 0, 0, 4, 0, 0, 7, 0, 0, 10, 0, 0}},
    {3,
     "stream-format = 'mono', component-width = 16",
     {1, 2, 4, 9, 7, 255, 10, 255},
     {1, 2, 0, 4, 9, 0, 7, 255, 0, 10, 255, 0}},
    {4,
     "stream-format = 'yuv422'",
     {1, 5, 4, 4, 7, 255, 10, 150},
     {1, 5, 4, 4, 5, 4, 7, 255, 150, 10, 255, 150}}};

Octets timesOver(const Octets& bytes, size_t count)
{
    Octets all;
    while (count-- > 0)
        all.insert(all.end(), bytes.begin(), bytes.end());
    return all;
}

TEST(PixelPack, EachModeFollowsFromTheDmasStreamHoweverLinesAreSplit)
{
    for (const PackingCase& each : kPackingCases) {
        for (const unsigned pixels : {1U, 2U}) {
            SCOPED_TRACE(fmt::format("mode {} at {} a clock", each.mode, pixels));
            PixelBench packer("pixel-pack",
                              fmt::format("{}, pixels-per-clock = {}", kYuvKeys, pixels),
                              each.words);
            const std::array<size_t, 5> inWord{0, 1, 4, 2, 2};
            PixelBench unpacker("pixel-unpack",
                                fmt::format("{}, tdata-width = {}{}", each.words, 32 * pixels,
                                            each.mode == 0
                                                ? ""
                                                : fmt::format(", pixels-per-clock = {}",
                                                              inWord.at(each.mode) * pixels)));
            for (PixelBench* core : {&packer, &unpacker}) {
                core->drive(800, 2);
                EXPECT_EQ(core->registers().read(0x10), each.mode);
            }
            for (const size_t beats : {1U, 7U, 800U}) {
                EXPECT_EQ(packer.pass(timesOver(kFourPixels, 400), 2, beats),
                          timesOver(each.packed, 400));
                EXPECT_EQ(unpacker.pass(timesOver(each.packed, 400), 2, beats),
                          timesOver(each.unpacked, 400));
            }
        }
    }
}

TEST(PixelPack, StartsInModeZeroAndTakesANewModeWithEachLine)
{
    PixelBench core("pixel-pack", kRgbKeys);
    ASSERT_TRUE(core.sendFrame(timesOver(kFourPixels, 2), 2, 1));
    EXPECT_EQ(core.marks(), "S.L..L");
    core.taken();
    core.registers().write(0x10, 1);
    EXPECT_THAT(core.pass({1, 2, 3}), ElementsAre(1, 2, 3, 0));
    core.registers().write(0x10, 5);
    EXPECT_FALSE(core.sendFrame(kFourPixels, 1));
    EXPECT_THAT(core.model().input(0)->whyBlocked(), HasSubstr("mode"));
}

TEST(PixelPack, RefusesAWidthThatIsNotWholeWords)
{
    PixelBench core("pixel-pack", "stream-format = 'rgb', pixels-per-clock = 2");
    EXPECT_THAT([&] { core.drive(12, 1); },
                ThrowsMessage<Error>(HasSubstr("must be a multiple of 8, but it is 12")));
}

TEST(PixelPack, NeverPassesRgbOffAsGreyOrYuv)
{
    EXPECT_THAT([] { PixelBench("pixel-pack", kRgbKeys, "stream-format = 'mono'"); },
                ThrowsMessage<Error>(HasSubstr("not luma")));
    EXPECT_THAT([] { PixelBench("pixel-pack", kRgbKeys, "stream-format = 'yuv422'"); },
                ThrowsMessage<Error>(HasSubstr("converts no colours")));
    EXPECT_THAT([] { PixelBench("pixel-pack", kRgbKeys, kYuvKeys); },
                ThrowsMessage<Error>(HasSubstr("converts no colours")));
    EXPECT_THAT([] { PixelBench("pixel-pack", kRgbKeys, "component-order = 'rgba'"); },
                ThrowsMessage<Error>(HasSubstr("converts no colours")));
}

/// Each colour is the mean of its samples in the square of nine, unless the pixel has it.
Numbers bilinear(const Numbers& raw, int width, std::string_view phase)
{
    const int height = static_cast<int>(raw.size()) / width;
    const auto mirrored = [](int at, int size) { return at < 0 ? 1 : at < size ? at : size - 2; };
    Numbers gbr;
    for (int i = 0; i < width * height * 3; ++i) {
        int sum = 0;
        int count = 0;
        for (const int near : {4, 0, 1, 2, 3, 5, 6, 7, 8}) {
            const int x = mirrored(i / 3 % width + near % 3 - 1, width);
            const int y = mirrored(i / 3 / width + near / 3 - 1, height);
            if (phase[y % 2 * 2 + x % 2] != "gbr"[i % 3])
                continue;
            sum += raw[y * width + x];
            ++count;
            if (near == 4)
                break;
        }
        gbr.push_back(static_cast<int>(std::lround(static_cast<double>(sum) / count)));
    }
    return gbr;
}

TEST(Demosaic, InterpolatesEachPhase)
{
    for (const std::string_view phase : {"rggb", "grbg", "gbrg", "bggr"}) {
        for (const auto& [bits, pixels] : {std::pair(8U, 1U), {10U, 2U}, {16U, 1U}}) {
            SCOPED_TRACE(fmt::format("{} of {} bits", phase, bits));
            PixelBench core(
                "demosaic",
                fmt::format("stream-format = 'mono', component-width = {}, pixels-per-clock = {}",
                            bits, pixels),
                fmt::format("bayer-phase = '{}'", phase));
            const int width = pixels == 1 ? 37 : 650;
            core.drive(width, 5);
            const Numbers raw = randomSamples(size_t{5} * width, bits);
            for (const size_t beats : {3U, 999U})
                EXPECT_EQ(core.pass(onWires(raw, bits, pixels), 5, beats),
                          onWires(bilinear(raw, width, phase), bits, size_t{3} * pixels));
        }
    }
}

TEST(Gamma, GivesBlackWithEmptyTablesAndLooksEachColourUpInItsOwn)
{
    PixelBench core("gamma", "stream-format = 'rgb', component-width = 10");
    const Octets gbr = onWires({2, 1023, 5}, 10, 3);
    for (const auto& [offset, value] : {std::pair(0x10U, 1U), {0x18U, 1U}, {0U, 0x81U}})
        core.registers().write(offset, value);
    EXPECT_EQ(core.pass(gbr), Octets(4));
    core.drive(1, 1);
    EXPECT_EQ(core.pass(gbr), gbr);

    core.registers().write(0x800 + 8, 700 << 16);
    core.registers().write(0x1000 + 4, 0xfc00 | 300);
    core.registers().write(0x1800 + 2044, 9 << 16);
    EXPECT_EQ(core.registers().read(0x800 + 8), 700U << 16);
    EXPECT_EQ(core.pass(gbr), onWires({300, 9, 700}, 10, 3));
}

TEST(Csc, ItsDriverLoadsTheStandardMatrices)
{
    // Red, blue, green and white, as BT.709 codes them.
    const Octets gbr{0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255};
    const Octets yuv{63, 102, 240, 32, 240, 118, 173, 42, 26, 235, 128, 128};
    PixelBench encoder("csc", kRgbKeys, kYuvKeys);
    encoder.drive(4, 1, kBt709);
    EXPECT_THAT(encoder.pass(gbr), areWithin(1, yuv));
    EXPECT_EQ(encoder.registers().read(0x58), 2516U); // K12: 0.7152 * 219 / 255.

    PixelBench decoder("csc", kYuvKeys, kRgbKeys);
    decoder.drive(4, 1, kBt709);
    EXPECT_THAT(decoder.pass(yuv), areWithin(1, gbr));
}

TEST(Csc, AppliesItsRegistersAtEachDepth)
{
    for (const unsigned bits : {8U, 10U, 12U, 16U}) {
        PixelBench core("csc", fmt::format("{}, component-width = {}", kYuvKeys, bits));
        core.drive(99, 1);
        const Numbers words{32767, -32768, 77, 2048, 1, -3, -2000, 3000, 2900, 16, -100, 51};
        const int most = (1 << bits) - 20;
        for (uint32_t i = 0; i < words.size(); ++i)
            core.registers().write(0x50 + 8 * i, static_cast<uint32_t>(words[i]));
        core.registers().write(0xb0, 16);
        core.registers().write(0xb8, most);
        const Numbers input = randomSamples(3 * 99, bits);
        Numbers expected;
        for (size_t i = 0; i < input.size(); ++i) {
            double sum = words[9 + i % 3];
            for (size_t from = 0; from < 3; ++from)
                sum += words[i % 3 * 3 + from] / 4096.0 * input[i - i % 3 + from];
            expected.push_back(std::clamp(static_cast<int>(std::floor(sum + 0.5)), 16, most));
        }
        EXPECT_EQ(core.pass(onWires(input, bits, 3)), onWires(expected, bits, 3)) << bits;
    }
}

TEST(Csc, HasHalvedChromaInTheLowBitsOfTdata)
{
    PixelBench halves("csc", "stream-format = 'yuv444', pixels-per-clock = 2",
                      "stream-format = 'yuv422'");
    halves.drive(2, 1);
    EXPECT_THAT(halves.pass({1, 10, 20, 2, 30, 60}), ElementsAre(1, 20, 2, 40, 0, 0));

    PixelBench repeats("csc", "stream-format = 'yuv422', tdata-width = 24", kYuvKeys);
    repeats.drive(2, 1);
    EXPECT_THAT(repeats.pass({1, 20, 0, 2, 40, 0}), ElementsAre(1, 20, 40, 2, 20, 40));
}

TEST(LineModel, BlocksUntilStartedAndAfterASingleFrameOrAReset)
{
    PixelBench core("gamma", kRgbKeys);
    EXPECT_FALSE(core.sendFrame(kFourPixels, 2));
    EXPECT_THAT(core.model().input(0)->whyBlocked(), HasSubstr("gamma table is not started"));
    core.drive(2, 2);
    core.registers().write(0, 0x01);
    EXPECT_EQ(core.pass(kFourPixels, 2), kFourPixels);
    EXPECT_FALSE(core.sendFrame(kFourPixels, 2));

    core.drive(2, 2);
    core.model().holdInReset(true);
    core.model().holdInReset(false);
    EXPECT_EQ(core.registers().read(0x10), 0U);
    EXPECT_FALSE(core.sendFrame(kFourPixels, 2));
}

TEST(LineModel, LosesNothingUnderBackPressure)
{
    PixelBench core("gamma", kRgbKeys);
    core.drive(2, 2);
    core.output.ready = false;
    const axv::Run frame{kFourPixels, 4, kUserSof, false, true};
    const axv::Run first{frame.data.first(6), 2, kUserSof, false, true};
    EXPECT_TRUE(core.send(first));
    EXPECT_FALSE(core.send(frame.slice(2, 2)));
    core.output.ready = true;
    EXPECT_TRUE(core.send(frame.slice(2, 2)));
    EXPECT_EQ(core.taken(), kFourPixels);
}

TEST(LineModel, PassesShortLinesAndFramesOnAndReportsLongOnes)
{
    PixelBench core("demosaic", "stream-format = 'mono'");
    core.drive(4, 3);
    EXPECT_TRUE(core.sendFrame(Octets(6), 2));
    EXPECT_TRUE(core.sendFrame(Octets(20), 4));
    EXPECT_TRUE(core.send(axv::Run{kFourPixels, 12, kUserSof}.slice(0, 3)));
    EXPECT_TRUE(core.send(End{}));
    EXPECT_EQ(core.marks(), "S.L..L"
                            "S..L...L...L"
                            "S..");
    EXPECT_THAT(core.reports.summary(),
                ElementsAre("eol-late", "eol-late", "eol-late", "sof-late"));
}

TEST(LineModel, ADriverRefusesAPictureThatTheCoreWasNotBuiltFor)
{
    PixelBench core("demosaic", "stream-format = 'mono', pixels-per-clock = 2", "max-width = 640");
    EXPECT_THAT([&] { core.drive(642, 2); }, ThrowsMessage<Error>(HasSubstr("max-width")));
    EXPECT_THAT([&] { core.drive(33, 2); }, ThrowsMessage<Error>(HasSubstr("multiple of 2")));
}

} // namespace
} // namespace axv::test
