#include <gmock/gmock.h>

#include "fpga/video/bandwidth.h"
#include "tests/support/error_of.h"

// The expected figures are UG934's, as it prints them.

namespace axv {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

VideoSystem systemOf(SystemKind kind, const char* input, const char* output)
{
    return {kind, parseMode(input), parseMode(output), 16};
}

/// Each transfer as "direction MHz Gb/s".
std::vector<std::string> rowsOf(const VideoSystem& system)
{
    std::vector<std::string> rows;
    for (const Transfer& transfer : transfersOf(system))
        rows.push_back(fmt::format("{} {:.2f} {:.2f}", transfer.writes ? 'W' : 'R',
                                   transfer.rates.active / 1e6, transfer.bandwidth() / 1e9));
    return rows;
}

/// "highest MHz, sum, writes, reads".
std::string totalsOf(const VideoSystem& system)
{
    const MemoryLoad load = loadOf(transfersOf(system));
    return fmt::format("{:.2f} {:.2f} {:.2f} {:.2f}", load.highestPixelRate / 1e6,
                       load.total() / 1e9, load.write / 1e9, load.read / 1e9);
}

TEST(Bandwidth, Table36HasThreeRates)
{
    const PixelRates rates = pixelRates(parseMode("720p60").timing, 30);
    EXPECT_DOUBLE_EQ(rates.active, 37.125e6);
    EXPECT_DOUBLE_EQ(rates.line, 28.8e6);
    EXPECT_DOUBLE_EQ(rates.frame, 27.648e6);
}

TEST(Bandwidth, EachRateIsTheLeastForItsKindOfBuffer)
{
    const PixelRates rates{37'125'000, 28'800'000, 27'648'000};
    EXPECT_EQ(bufferingFor(rates, 37'125'000), Buffering::None);
    EXPECT_EQ(bufferingFor(rates, 37'124'999), Buffering::Line);
    EXPECT_EQ(bufferingFor(rates, 28'800'000), Buffering::Line);
    EXPECT_EQ(bufferingFor(rates, 28'799'999), Buffering::Frame);
    EXPECT_EQ(bufferingFor(rates, 27'648'000), Buffering::Frame);
    EXPECT_EQ(bufferingFor(rates, 27'647'999), Buffering::Insufficient);
}

TEST(Bandwidth, EveryModesOwnClockNeedsNoBuffer)
{
    for (const Mode& mode : standardModes()) {
        const VideoTiming& timing = mode.timing;
        EXPECT_EQ(bufferingFor(pixelRates(timing, timing.frameRate()),
                               static_cast<double>(timing.pixelClockHz)),
                  Buffering::None)
            << mode.name;
    }
}

TEST(Bandwidth, Tables21To23ScaleDown)
{
    EXPECT_THAT(rowsOf(systemOf(SystemKind::MemoryScaler, "720p60", "640x480p60")),
                ElementsAre("R 55.30 0.88", "W 18.43 0.29"));
    EXPECT_THAT(rowsOf(systemOf(SystemKind::FrameBuffer, "720p60", "640x480p60")),
                ElementsAre("W 74.25 1.19", "R 25.20 0.40"));
    const VideoSystem system = systemOf(SystemKind::Scaler, "720p60", "640x480p60");
    EXPECT_THAT(rowsOf(system),
                ElementsAre("W 74.25 1.19", "R 55.30 0.88", "W 18.43 0.29", "R 25.20 0.40"));
    // UG934 adds its rounded figures, and so has 2.76 and 1.28.
    EXPECT_EQ(totalsOf(system), "74.25 2.77 1.48 1.29");
}

TEST(Bandwidth, Tables24To26ScaleUp)
{
    EXPECT_THAT(rowsOf(systemOf(SystemKind::MemoryScaler, "640x480p60", "720p60")),
                ElementsAre("R 18.43 0.29", "W 55.30 0.88"));
    EXPECT_THAT(rowsOf(systemOf(SystemKind::FrameBuffer, "640x480p60", "720p60")),
                ElementsAre("W 25.20 0.40", "R 74.25 1.19"));
    const VideoSystem system = systemOf(SystemKind::Scaler, "640x480p60", "720p60");
    EXPECT_THAT(rowsOf(system),
                ElementsAre("W 25.20 0.40", "R 18.43 0.29", "W 55.30 0.88", "R 74.25 1.19"));
    EXPECT_EQ(totalsOf(system), "74.25 2.77 1.29 1.48"); // Likewise 2.76 and 1.28.
}

TEST(Bandwidth, Tables27To29Zoom)
{
    EXPECT_THAT(rowsOf(systemOf(SystemKind::MemoryScaler, "720p60", "720p60")),
                ElementsAre("R 55.30 0.88", "W 55.30 0.88"));
    EXPECT_THAT(rowsOf(systemOf(SystemKind::FrameBuffer, "720p60", "720p60")),
                ElementsAre("W 74.25 1.19", "R 74.25 1.19"));
    VideoSystem system = systemOf(SystemKind::Scaler, "720p60", "720p60");
    system.crop = {640, 480};
    EXPECT_THAT(rowsOf(system),
                ElementsAre("W 74.25 1.19", "R 18.43 0.29", "W 55.30 0.88", "R 74.25 1.19"));
    EXPECT_EQ(totalsOf(system), "74.25 3.56 2.07 1.48"); // Likewise 3.55.
}

TEST(Bandwidth, Table210ComesFromTheStandardTimings)
{
    struct Row {
        const char* mode;
        double bits;
        double frameRate;
        const char* printed; // Totals; average and peak MHz; average and peak Gb/s and GB/s.
    };
    const char* const notStandard = "593.4 4096 4100 4200 4300 2048 2100 2200 2300";
    for (const Row& row : {
             Row{"1080p60", 16, 60, "2200 1125 124.42 148.50 1.99 0.25 2.38 0.30"},
             Row{"1080p60", 32, 60, "2200 1125 124.42 148.50 3.98 0.50 4.75 0.59"},
             Row{"800x600p60", 16, 60, "1056 628 28.80 39.79 0.46 0.06 0.64 0.08"},
             Row{"800x600p60", 32, 60, "1056 628 28.80 39.79 0.92 0.12 1.27 0.16"},
             Row{"720p60", 16, 60, "1650 750 55.30 74.25 0.88 0.11 1.19 0.15"},
             Row{"720p60", 32, 60, "1650 750 55.30 74.25 1.77 0.22 2.38 0.30"},
             Row{notStandard, 16, 60, "4300 2300 503.32 593.40 8.05 1.01 9.49 1.19"},
             Row{notStandard, 36, 60, "4300 2300 503.32 593.40 18.12 2.26 21.36 2.67"},
             Row{"640x480p60", 16, 60, "800 525 18.43 25.20 0.29 0.04 0.40 0.05"},
             Row{"480p60", 16, 60, "858 525 20.74 27.03 0.33 0.04 0.43 0.05"},
             Row{"576p50", 16, 50, "864 625 20.74 27.00 0.33 0.04 0.43 0.05"},
             Row{"1024x768p60", 16, 60, "1344 806 47.19 65.00 0.75 0.09 1.04 0.13"},
             Row{"1280x768p60rb", 16, 60, "1440 790 58.98 68.26 0.94 0.12 1.09 0.14"},
             Row{"1280x800p60", 16, 60, "1680 831 61.44 83.76 0.98 0.12 1.34 0.17"},
             Row{"1280x960p60", 16, 60, "1800 1000 73.73 108.00 1.18 0.15 1.73 0.22"},
             Row{"1280x1024p60", 16, 60, "1688 1066 78.64 107.96 1.26 0.16 1.73 0.22"},
             Row{"1440x900p60", 16, 60, "1904 934 77.76 106.70 1.24 0.16 1.71 0.21"},
             Row{"1680x1050p60", 16, 60, "2240 1089 105.84 146.36 1.69 0.21 2.34 0.29"},
         }) {
        const Mode mode = parseMode(row.mode);
        const Transfer transfer =
            transfersOf({SystemKind::Capture, mode, mode, row.bits, {}, row.frameRate}).at(0);
        EXPECT_EQ(fmt::format("{} {} {:.2f} {:.2f} {:.2f} {:.2f} {:.2f} {:.2f}",
                              mode.timing.htotal(), mode.timing.vtotal(),
                              transfer.rates.frame / 1e6, transfer.rates.active / 1e6,
                              transfer.averageBandwidth() / 1e9, transfer.averageBandwidth() / 8e9,
                              transfer.bandwidth() / 1e9, transfer.bandwidth() / 8e9),
                  row.printed);
    }
}

TEST(Bandwidth, AModeThatRunsAboveItsNameIsCostedAtItsClock)
{
    EXPECT_THAT(rowsOf(systemOf(SystemKind::Display, "800x600p60", "800x600p60")),
                ElementsAre("R 40.00 0.64"));
}

TEST(Bandwidth, AScalerRunsAtTheSlowerEndsRateOfPictures)
{
    EXPECT_THAT(rowsOf(systemOf(SystemKind::MemoryScaler, "1080p30", "720p60")),
                ElementsAre("R 62.21 1.00", "W 27.65 0.44"));
    EXPECT_THAT(rowsOf(systemOf(SystemKind::MemoryScaler, "1080i60", "720p60")),
                ElementsAre("R 62.21 1.00", "W 55.30 0.88"));
}

TEST(Bandwidth, RefusesACropThatDoesNotFitOrThatNothingReads)
{
    VideoSystem system = systemOf(SystemKind::Scaler, "720p60", "1080p60");
    system.crop = {1280, 721};
    EXPECT_THAT(test::errorOf([&] { transfersOf(system); }), HasSubstr("1280x721"));
    system.kind = SystemKind::FrameBuffer;
    EXPECT_THAT(test::errorOf([&] { transfersOf(system); }), HasSubstr("needs a scaler"));
}

} // namespace
} // namespace axv
