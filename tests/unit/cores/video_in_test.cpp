#include <random>

#include <gmock/gmock.h>

#include "fpga/cores/video_in/clocked_reader.h"
#include "fpga/cores/video_in/video_in.h"
#include "fpga/stream/raster_cursor.h"
#include "tests/support/clocked_video.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using test::addRasters;
using test::monoDescription;
using test::RecordedStream;
using test::textOf;
using testing::ElementsAre;
using testing::HasSubstr;

const VideoTiming kSmall = parseModeline("1 4 5 7 8 2 3 4 5");
const VideoTiming kInterlaced = parseModeline("1 4 5 7 8 4 6 8 11 interlace");

class VideoInTest : public testing::Test {
protected:
    void send(VideoIn& core, RasterCursor& cursor, unsigned lines)
    {
        for (unsigned line = 0; line < lines; line += cursor.atLineStart() ? 1 : 0) {
            ASSERT_EQ(core.put(cursor.event()), Flow::Ok);
            cursor.advance();
        }
    }

    bool overflows(const char* modeline, const VideoInSettings& settings)
    {
        reports.faults.clear();
        VideoIn core(settings, stream, reports);
        RasterCursor cursor{Raster(parseModeline(modeline))};
        send(core, cursor, cursor.raster().lineCount());
        return !reports.faults.empty();
    }

    RecordedStream stream;
    test::RecordedReports reports;
};

TEST_F(VideoInTest, DerivesSofAndEolFromAnySignalsAndNeverStartsMidFrame)
{
    for (const uint8_t driven : {kSyncSignals, kBlankSignals}) {
        for (const Polarity polarity : {Polarity::Low, Polarity::High}) {
            VideoTiming timing = kSmall;
            timing.hsyncPolarity = timing.vsyncPolarity = polarity;
            RecordedStream clocked;
            RecordedStream lines;
            addRasters(clocked, Raster(timing, {driven, polarity, polarity}), 3, 21);
            VideoIn core({}, lines, reports);
            for (const StreamEvent& event : clocked.events())
                ASSERT_EQ(core.put(event), Flow::Ok);
            EXPECT_THAT(textOf(lines), testing::StartsWith("^cccc dddd |^eeee ffff "));
        }
    }
}

TEST_F(VideoInTest, DepthFormulaAgreesWithOverflow)
{
    const char* const line1080p = "148.5 1920 2008 2052 2200 20 21 22 23";
    EXPECT_EQ(leastFifoDepth(1920, 0.9), 224U);
    EXPECT_EQ(leastFifoDepth(1920, 2), 32U);
    for (const double ratio : {0.88, 0.9, 0.95, 0.98}) {
        const unsigned depth = leastFifoDepth(1920, ratio);
        EXPECT_FALSE(overflows(line1080p, {.fifoDepth = depth, .clockRatio = ratio})) << ratio;
        EXPECT_TRUE(overflows(line1080p, {.fifoDepth = depth - 32, .clockRatio = ratio})) << ratio;
        EXPECT_THAT(reports.summary(), ElementsAre("overflow@0:0"));
    }
    EXPECT_FALSE(overflows(line1080p, {.fifoDepth = 32}));
    EXPECT_TRUE(overflows(line1080p, {.fifoDepth = 224, .hysteresis = 100, .clockRatio = 0.9}));
    EXPECT_TRUE(overflows(line1080p, {.fifoDepth = 64, .stall = 0.1}));

    // Below the line's average rate, 160 beats more stay behind with every line.
    EXPECT_TRUE(overflows(line1080p, {.fifoDepth = 1024, .clockRatio = 0.8}));
    EXPECT_THAT(reports.summary(), ElementsAre("overflow@0:4"));
}

TEST_F(VideoInTest, DepthBelowTheLineRateAgreesWithOverflow)
{
    // 20 lines of 40 have a picture, so the frame's average is 0.436 of the clock.
    const char* const modeline = "100 1920 2008 2052 2200 20 21 22 40";
    const VideoTiming timing = parseModeline(modeline);
    EXPECT_EQ(leastFifoDepth(timing, 1, 90e6), 224U);
    EXPECT_EQ(leastFifoDepth(timing, 2, 45e6), 128U);
    EXPECT_EQ(leastFifoDepth(timing, 1, 43e6), std::nullopt);
    const unsigned depth = 32 + 384 + 19 * 160;
    EXPECT_EQ(leastFifoDepth(timing, 1, 80e6), depth);
    EXPECT_FALSE(overflows(modeline, {.fifoDepth = depth, .clockRatio = 0.8}));
    EXPECT_TRUE(overflows(modeline, {.fifoDepth = depth - 32, .clockRatio = 0.8}));
}

TEST_F(VideoInTest, BackPressureFillsTheFifoAndThenLosesBeats)
{
    VideoIn core({.fifoDepth = 32}, stream, reports);
    RasterCursor cursor{Raster(parseModeline("1 20 21 22 60 3 4 5 6"))};
    stream.ready = false;
    send(core, cursor, 12);
    stream.ready = true;
    send(core, cursor, 6);
    const std::string line(20, '.');
    EXPECT_EQ(textOf(stream),
              "^" + line + " ............|^" + line + " " + line + " " + line + " |");
    EXPECT_THAT(reports.summary(), ElementsAre("overflow@0:1", "overflow@1:0"));
    EXPECT_THAT(reports.faults[0].message, HasSubstr("TREADY"));
}

TEST_F(VideoInTest, RefusesImpossibleSettings)
{
    const auto errorFor = [&](const VideoInSettings& settings) {
        return test::errorOf([&] { return VideoIn(settings, stream, reports); });
    };
    EXPECT_THAT(errorFor({.fifoDepth = 16}), HasSubstr("32 to 8192"));
    EXPECT_THAT(errorFor({.fifoDepth = 32, .hysteresis = 17}), HasSubstr("16 below"));
    EXPECT_THAT(errorFor({.clockRatio = 0}), HasSubstr("clock ratio"));
    EXPECT_THAT(errorFor({.stall = 2}), HasSubstr("0 to 1"));
}

struct Recording {
    explicit Recording(const VideoTiming* described = nullptr)
    {
        clocked.add(monoDescription(Protocol::Clocked, described));
    }

    std::string read()
    {
        RecordedStream lines;
        for (StreamEvent event; reader.next(event, {}) == Flow::Ok;)
            lines.add(event);
        return textOf(lines);
    }
    std::string readToEnd()
    {
        clocked.add(End{End::How::Unmarked});
        return read();
    }

    RecordedStream clocked;
    ClockedReader reader{clocked};
};

TEST(ClockedReader, GivesEveryFrameAndTheTiming)
{
    const std::string frames[] = {"^aaaa bbbb |", "^cccc dddd |", "^eeee ffff |", "^gggg hhhh |"};
    for (const VideoTiming* described : {&kSmall, static_cast<const VideoTiming*>(nullptr)}) {
        std::string expected = "[4x2]";
        for (unsigned count = 1; count <= 4; ++count) {
            expected += frames[count - 1];
            // From line 1, from the back porch, and from the first pixel.
            for (const size_t origin : {0, 10, 19}) {
                Recording recording(described);
                addRasters(recording.clocked, Raster(kSmall), count + 1, origin, 40 - origin);
                EXPECT_EQ(recording.readToEnd(), expected) << origin;
                EXPECT_EQ(toString(recording.reader.timing().value()), "4x2 in a raster of 8x5");
            }
        }
    }
}

TEST(ClockedReader, HoldsNothingBackIfTheStreamIsDescribed)
{
    Recording recording(&kSmall);
    addRasters(recording.clocked, Raster(kSmall), 1, 0, 16);
    EXPECT_EQ(recording.read(), "[4x2]^aaaa ");
}

TEST(ClockedReader, LabelsFieldsWithOrWithoutAFieldSignal)
{
    for (const uint8_t driven : {kSyncSignals, uint8_t{kBlankSignals | kFieldId}}) {
        Recording two;
        addRasters(two.clocked, Raster(kInterlaced, {driven}), 2);
        EXPECT_THAT(
            two.readToEnd(),
            testing::StartsWith("[4x4i]T:^aaaa bbbb |B:^cccc dddd |T:^eeee ffff |B:^gggg hhhh "));
        Recording one(&kInterlaced);
        addRasters(one.clocked, Raster(kInterlaced, {driven}), 1);
        EXPECT_THAT(one.readToEnd(), testing::StartsWith("[4x4i]T:^aaaa bbbb |B:^cccc dddd "));
    }
}

TEST(ClockedReader, DropsAPartialFrameUnlessThereIsNoOther)
{
    Recording frames;
    addRasters(frames.clocked, Raster(kSmall), 2, 21);
    EXPECT_EQ(frames.readToEnd(), "[4x2]^cccc dddd |");

    Recording window;
    addRasters(window.clocked, Raster(parseModeline("1 4 5 7 8 9 10 11 12")), 1, 29, 43);
    EXPECT_EQ(window.readToEnd(), "[4x0]bb cccc dddd ee");
    const SeenAxis line = window.reader.seenTiming().line;
    EXPECT_EQ((LineTiming{line.active, line.total, line.front, line.sync}),
              (LineTiming{4, 8, 1, 2}));
}

TEST(ClockedReader, FollowsAChangeOfMode)
{
    Recording recording;
    addRasters(recording.clocked, Raster(kSmall), 3);
    addRasters(recording.clocked, Raster(parseModeline("1 2 5 7 8 1 2 3 4")), 3);
    recording.clocked.add(Silence{});
    EXPECT_EQ(recording.readToEnd(), "[4x2]^aaaa bbbb |^cccc dddd |^eeee ffff |"
                                     "(lock-lost@2 8/6)[2x1](raster)^aa |^bb |^cc |(lock-lost@5)");
}

TEST(ClockedReader, NamesARaggedLineAndKeepsItsFrame)
{
    Recording recording;
    RecordedStream clean;
    addRasters(clean, Raster(kSmall), 4);
    for (size_t clock = 0; clock < clean.events().size(); ++clock)
        recording.clocked.add(clock == 70 ? clean.events()[71] : clean.events()[clock]);
    EXPECT_EQ(recording.readToEnd(),
              "[4x2]^aaaa bbbb |^cccc (raster@1:1 4/3)ddd |^eeee ffff |^gggg hhhh |");
}

TEST(ClockedReader, ReportsOverflowInTheStream)
{
    RecordedStream clocked;
    const VideoTiming timing = parseModeline("1 64 65 66 128 1 2 3 4");
    clocked.add(monoDescription(Protocol::Clocked, &timing));
    addRasters(clocked, Raster(timing), 1);
    ClockedReader reader(clocked, 0, {.fifoDepth = 32, .clockRatio = 0.5});
    RecordedStream lines;
    for (StreamEvent event; reader.next(event, {}) == Flow::Ok;)
        lines.add(event);
    // 64 written, and half of the 46 after the cushion read: 9 more than the FIFO holds.
    EXPECT_EQ(textOf(lines), "[64x1]^" + std::string(55, 'a') + " (overflow@0:0)|");
}

TEST(ClockedReader, NeverJoinsCaptureWindows)
{
    Recording recording(&kSmall);
    addRasters(recording.clocked, Raster(kSmall), 1, 0, 11);
    recording.clocked.add(Gap{});
    addRasters(recording.clocked, Raster(kSmall), 2, 29);
    EXPECT_EQ(recording.readToEnd(), "[4x2]^aaaa bb~^cccc dddd |");
}

TEST(ClockedReader, RecoversFromNoise)
{
    std::mt19937 random(43);
    for (int round = 0; round < 100; ++round) {
        Recording recording;
        for (int i = 0; i < 60; ++i) {
            const StreamEvent rare[] = {Gap{}, FrameEnd{}, FrameStart{}, Silence{},
                                        ClockedRun{{}, ~size_t{0}, kDataEnable}};
            const ClockedRun run{{}, random() % 5, static_cast<uint8_t>(random() % 64)};
            recording.clocked.add(random() % 30 == 0 ? rare[random() % 5] : run);
        }
        addRasters(recording.clocked, Raster(kSmall), 5);
        EXPECT_THAT(recording.readToEnd(), testing::EndsWith("^gggg hhhh |^iiii jjjj |"));
        EXPECT_EQ(toString(recording.reader.timing().value()), "4x2 in a raster of 8x5");
    }
}

} // namespace
} // namespace axv
