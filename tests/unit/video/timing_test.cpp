#include <gmock/gmock.h>

#include "fpga/video/timing.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using test::errorOf;
using testing::HasSubstr;

constexpr const char* k720p = "74.25 1280 1390 1430 1650 720 725 730 750";

TEST(Modeline, GivesPorchesClockAndPolarities)
{
    const VideoTiming timing =
        parseModeline("25.175 640 656 752 800 480 490 492 525 -HSync +vsync");
    EXPECT_EQ(timing.pixelClockHz, 25'175'000U);
    EXPECT_EQ(timing.horizontal, (Blanking{16, 96, 48}));
    EXPECT_EQ(timing.vertical[0].lines, (Blanking{10, 2, 33}));
    EXPECT_EQ(timing.hsyncPolarity, Polarity::Low);
    EXPECT_EQ(timing.vsyncPolarity, Polarity::High);
    EXPECT_EQ(toString(timing), "640x480 in a raster of 800x525");
}

TEST(Modeline, MayHaveKeywordAndName)
{
    for (const std::string prefix : {"Modeline \"my 720p\"  ", "\"1280x720\" ", "modeline ",
                                     "Modeline 1280x720_60.00\t", "Modeline \"720\" "})
        EXPECT_EQ(parseModeline(prefix + k720p), parseModeline(k720p)) << prefix;
}

TEST(Modeline, SplitsInterlacedLinesBetweenTheFields)
{
    const VideoTiming timing =
        parseModeline("74.25 1920 2008 2052 2200 1080 1084 1094 1125 Interlace");
    EXPECT_EQ(timing.vertical[0], (FieldBlanking{{2, 5, 15}, 0}));
    EXPECT_EQ(timing.vertical[1], (FieldBlanking{{2, 5, 16}, 1100}));
    EXPECT_EQ(timing.vtotal(), 1125U);
    EXPECT_DOUBLE_EQ(timing.frameRate(), 30);
    EXPECT_EQ(timing.duration(3 * timing.framePixels()), std::chrono::milliseconds(100));
}

TEST(Modeline, NamesWhatIsWrong)
{
    const std::pair<const char*, const char*> cases[] = {
        {"", "too short"},
        {"Modeline \"open 1 2 3", "too short"},
        {"fast 8 9 10 11 4 5 6 7", "clock in MHz"},
        {"0 8 9 10 11 4 5 6 7", "clock in MHz"},
        {"1.2.3 8 9 10 11 4 5 6 7", "clock in MHz"},
        {"999999 8 9 10 11 4 5 6 7", "limit of 100000 MHz"},
        {"1 8 7 10 11 4 5 6 7", "must rise"},
        {"1 8 9 10 11 4 5 6 99999999999", "not a number up to"},
        {"1 8 9 9 11 4 5 6 7", "horizontal sync has no length"},
        {"1 70000 70001 70002 70003 4 5 6 7", "65536"},
        {"1 8 9 10 11 4 5 6 7 doublescan", "doublescan"},
        {"1 8 9 10 11 5 7 9 12 interlace", "even height"},
    };
    for (const auto& each : cases)
        EXPECT_THAT(errorOf([&] { return parseModeline(each.first); }), HasSubstr(each.second));
}

TEST(Timing, CountsInClocksOnlyWhereTheyDivide)
{
    const VideoTiming timing = parseModeline(k720p);
    const VideoTiming halved = inClocks(timing, 2);
    EXPECT_EQ(halved.width, 640U);
    EXPECT_EQ(halved.horizontal, (Blanking{55, 20, 110}));
    EXPECT_EQ(halved.pixelClockHz, 37'125'000U);
    EXPECT_EQ(inPixels(halved, 2), timing);
    EXPECT_THAT(errorOf([&] { return inClocks(timing, 4); }),
                testing::AllOf(HasSubstr("4 pixels per clock"), HasSubstr("front porch (110)")));
}

} // namespace
} // namespace axv
