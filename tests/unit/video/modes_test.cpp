#include <cstdio>
#include <memory>
#include <set>

#include <gmock/gmock.h>

#include "fpga/video/modes.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using test::errorOf;
using testing::ElementsAre;
using testing::HasSubstr;

std::vector<std::string> namesMatching(const VideoTiming& timing)
{
    std::vector<std::string> names;
    for (const Mode& mode : modesMatching(timing))
        names.push_back(mode.name);
    return names;
}

/// What a command prints, with every stretch of white space as one space.
std::string outputOf(const std::string& command)
{
    const auto close = [](FILE* file) { pclose(file); };
    const std::unique_ptr<FILE, decltype(close)> pipe(popen(command.c_str(), "r"), close);
    std::string text;
    for (int c = 0; pipe && (c = std::fgetc(pipe.get())) != EOF;) {
        if (std::isspace(c) == 0)
            text += static_cast<char>(c);
        else if (!text.ends_with(' '))
            text += ' ';
    }
    return text;
}

void expectAsEdidDecode(unsigned vic, VideoTiming timing)
{
    // V4L2 has the nominal 720 pixels of 480i and 576i; HDMI sends each of them twice.
    if (timing.interlaced && timing.width == 720)
        timing = inPixels(timing, 2);
    const auto porches = [](char axis, const Blanking& blanking, Polarity polarity) {
        return fmt::format("{0}front {1} {0}sync {2} {0}back {3} {0}pol {4}", axis, blanking.front,
                           blanking.sync, blanking.back, polarity == Polarity::High ? 'P' : 'N');
    };
    const std::string text = outputOf(fmt::format("edid-decode --vic {}", vic));
    EXPECT_THAT(text, HasSubstr(fmt::format(" {}x{}{} {:.6f} Hz", timing.width, timing.height,
                                            timing.interlaced ? "i" : "",
                                            timing.frameRate() * timing.fields())));
    EXPECT_THAT(text, HasSubstr(fmt::format(" {:.6f} MHz", double(timing.pixelClockHz) / 1e6)));
    EXPECT_THAT(text, HasSubstr(porches('H', timing.horizontal, timing.hsyncPolarity)));
    EXPECT_THAT(text, HasSubstr(porches('V', timing.vertical[0].lines, timing.vsyncPolarity)));
    EXPECT_EQ(text.find("+0.5") != std::string::npos, timing.vertical[1].syncOffset != 0);
}

TEST(Modes, EveryCtaPresetAgreesWithEdidDecode)
{
    if (outputOf("edid-decode --vic 16 2>/dev/null").find("Hfront") == std::string::npos)
        GTEST_SKIP() << "edid-decode with --vic is not installed";
    unsigned presets = 0;
    for (unsigned vic = 1; vic < 256; ++vic) {
        try {
            expectAsEdidDecode(vic, parseMode(fmt::format("vic:{}", vic)).timing);
            ++presets;
        } catch (const Error& error) {
            EXPECT_THAT(error.what(), HasSubstr("no preset"));
        }
    }
    EXPECT_EQ(presets, 64U);
}

// edid-decode gives these two 1473 and 1523 lines. They follow CVT, whose reduced blanking is the
// fewest lines that last over 460 us, with a front porch of 3 and, at 4:3, a sync of 4.
TEST(Modes, DisputedDmtModesFollowCvt)
{
    for (const char* name : {"1856x1392p120", "1920x1440p120"}) {
        const VideoTiming timing = parseMode(name).timing;
        const auto lines = static_cast<unsigned>(460 / ((1e6 / 120 - 460) / timing.height)) + 1;
        EXPECT_EQ(timing.vertical[0].lines, (Blanking{3, 4, lines - 7})) << name;
    }
}

TEST(Modes, EachIsValidAndHasItsOwnName)
{
    std::set<std::string> names;
    for (const Mode& mode : standardModes()) {
        EXPECT_NO_THROW(checkTiming(mode.timing)) << mode.name;
        EXPECT_TRUE(names.insert(mode.name).second) << mode.name;
        EXPECT_EQ(parseMode(mode.name).timing, mode.timing) << mode.name;
    }
}

TEST(Modes, GoByTheirUsualNames)
{
    const std::pair<const char*, unsigned> cases[] = {
        {"1080p60", 16}, {"1920x1080P60", 16}, {"1080i50", 20},  {"640x480p60", 1},
        {"480p60", 2},   {"480i59.94", 6},     {"2160p60", 97},  {"4096x2160p24", 98},
        {"VIC:4", 4},    {"1080p23.976", 32},  {"1080p120", 63}, {"640x480p72", 0}};
    for (const auto& [name, vic] : cases)
        EXPECT_EQ(parseMode(name).vic, vic) << name;
    EXPECT_EQ(parseMode("1920x1200p60").timing.pixelClockHz, 193'250'000U);
    EXPECT_EQ(parseMode("1920x1200p60rb").timing.pixelClockHz, 154'000'000U);
    EXPECT_EQ(parseMode("1080i50").rate, (Fraction{25, 1}));
    EXPECT_EQ(parseMode("74.25 1280 1390 1430 1650 720 725 730 750").name, "1280x720p60");
}

TEST(Modes, SixtyAlsoNamesTheNtscRate)
{
    for (const char* name : {"1080p60", "1080p59.94", "480p60", "640x480p60", "800x600p60"}) {
        EXPECT_TRUE(parseMode(name).runsAt({60, 1})) << name;
        EXPECT_TRUE(parseMode(name).runsAt({60000, 1001})) << name;
        EXPECT_FALSE(parseMode(name).runsAt({59, 1})) << name;
    }
    EXPECT_EQ(parseMode("1080p59.94").timing.pixelClockHz, 148'351'648U);
    EXPECT_EQ(parseMode("1080p59.94").rate, (Fraction{60000, 1001}));
    EXPECT_EQ(parseMode("480p59.94").timing.pixelClockHz, 27'000'000U);
}

TEST(Modes, VsyncBeginsOnItsCtaLine)
{
    EXPECT_EQ(parseMode("1080p60").timing.vsyncLine, 1U);
    EXPECT_EQ(parseMode("480i60").timing.vsyncLine, 4U);
    EXPECT_EQ(parseMode("480p60").timing.vsyncLine, 7U);
}

TEST(Modes, FitVideo)
{
    EXPECT_EQ(modeFor(1920, 1080, {30, 1}, false).name, "1080p30");
    EXPECT_EQ(modeFor(1920, 1080, {30000, 1001}, true).name, "1080i59.94");
    EXPECT_EQ(modeFor(1920, 1080, {0, 1}, false).name, "1080p60");
    EXPECT_EQ(modeFor(640, 480, {30, 1}, false).name, "640x480p60");
    EXPECT_EQ(modeFor(1280, 720, {500, 1}, false).name, "720p120");
    EXPECT_THAT(errorOf([] {
                    return modeFor(1280, 722, {60, 1}, false);
                }),
                testing::AllOf(HasSubstr("1280x722"), HasSubstr("720p60")));
}

TEST(Modes, MayBeWrittenAsOnLinuxsCommandLine)
{
    EXPECT_EQ(parseMode("1920x1080@50").vic, 31U);
}

TEST(Modes, UnknownOnesSuggestNearOnes)
{
    const std::pair<const char*, const char*> cases[] = {
        {"1080p61", "nearest are 1080p60"},   {"1080i25", "nearest are 1080i50"},
        {"720p", "nearest are 720p60"},       {"800x601p60", "nearest are 800x600p60"},
        {"p60", "nearest are 1080p60"},       {"", "nearest are 1080p60"},
        {"vic:15", "nearest are vic:16"},     {"vic:x", "no preset"},
        {"4K", "nearest are 2160p60"},        {"1280x720@51", "nearest are 720p50"},
        {"99999999999999999999p1", "no mode"}};
    for (const auto& each : cases)
        EXPECT_THAT(errorOf([&] { return parseMode(each.first); }), HasSubstr(each.second));
}

TEST(Modes, MatchAMeasurement)
{
    VideoTiming timing = parseModeline("1 1920 2008 2052 2200 1080 1084 1089 1125 -hsync");
    EXPECT_THAT(namesMatching(timing), ElementsAre("1080p30", "1080p60", "1080p120"));
    timing.vertical[0] = {{3, 5, 37}, 2199}; // Vsync one clock ahead of hsync.
    EXPECT_THAT(namesMatching(timing), testing::SizeIs(3));
    timing.vertical[0].syncOffset = 0;
    EXPECT_THAT(namesMatching(timing), ElementsAre());
    timing.horizontal = {0, 0, 830}; // Blanks only.
    timing.vertical[0].lines = {0, 0, 45};
    EXPECT_THAT(namesMatching(timing), ElementsAre("1080p24"));
}

} // namespace
} // namespace axv
