#include <random>

#include <gmock/gmock.h>

#include "fpga/stream/raster.h"
#include "fpga/stream/raster_meter.h"
#include "fpga/video/modes.h"

namespace axv {
namespace {

using testing::ElementsAre;

const VideoTiming kSmall = parseModeline("1 4 5 7 8 2 3 4 5");
const VideoTiming kSmallInterlaced = parseModeline("1 4 5 7 8 4 6 8 11 interlace");

/// One signal's level on every clock, with a space between lines.
std::string trace(const Raster& raster, ClockedSignal signal)
{
    std::string text;
    for (unsigned index = 0; index < raster.lineCount(); ++index) {
        text += index > 0 ? " " : "";
        for (const RasterSpan& span : raster.line(index))
            text.append(span.length, (span.signals & signal) != 0 ? '#' : '.');
    }
    return text;
}

std::vector<uint8_t> clocksOf(const Raster& raster, unsigned frames = 1)
{
    std::vector<uint8_t> clocks;
    for (unsigned index = 0; index < frames * raster.lineCount(); ++index) {
        for (const RasterSpan& span : raster.line(index % raster.lineCount()))
            clocks.insert(clocks.end(), span.length, span.signals);
    }
    return clocks;
}

std::vector<Fault> feed(RasterMeter& meter, std::span<const uint8_t> clocks)
{
    std::vector<Fault> faults;
    for (const uint8_t signals : clocks) {
        if (auto fault = meter.add(1, signals))
            faults.push_back(*fault);
    }
    return faults;
}

/// What can be measured of a timing through the signals `driven`.
VideoTiming visible(VideoTiming timing, uint8_t driven)
{
    timing.pixelClockHz = 0;
    timing.vsyncLine = 1;
    if ((driven & kSyncSignals) == 0) {
        timing.horizontal = {0, 0, timing.horizontal.total()};
        for (FieldBlanking& field : timing.vertical)
            field = {{0, 0, field.lines.total()}, 0};
        timing.hsyncPolarity = timing.vsyncPolarity = Polarity::High;
    }
    return timing;
}

TEST(Raster, RunsSyncBackPorchActiveFrontPorch)
{
    const Raster raster(kSmall);
    EXPECT_EQ(trace(raster, kHsync), "##...... ##...... ##...... ##...... ##......");
    EXPECT_EQ(trace(raster, kVsync), "######## ........ ........ ........ ........");
    EXPECT_EQ(trace(raster, kDataEnable), "........ ........ ...####. ...####. ........");
    EXPECT_EQ(trace(raster, kHblank), "###....# ###....# ###....# ###....# ###....#");
    EXPECT_EQ(trace(raster, kVblank), "######## ######## ........ ........ ########");
}

TEST(Raster, InvertsAndLeavesOutSignals)
{
    VideoTiming timing = kSmall;
    timing.vsyncPolarity = Polarity::Low;
    timing.vsyncLine = 2;
    const Raster syncs(timing, {.driven = kSyncSignals, .vblankPolarity = Polarity::Low});
    EXPECT_EQ(trace(syncs, kVsync), "######## ........ ######## ######## ########");
    EXPECT_EQ(trace(syncs, kVblank), "........ ........ ........ ........ ........");
    const Raster blanks(timing, {.driven = kBlankSignals, .vblankPolarity = Polarity::Low});
    EXPECT_EQ(trace(blanks, kVblank), "........ ........ ........ ######## ########");
    const RasterLine line = blanks.line(3);
    EXPECT_THAT(std::vector(line.begin(), line.end()),
                ElementsAre(RasterSpan{3, kHblank | kVblank}, RasterSpan{4, kDataEnable | kVblank},
                            RasterSpan{1, kHblank | kVblank}));
}

TEST(Raster, SecondFieldHasAHalfLineVsync)
{
    const Raster raster(kSmallInterlaced);
    EXPECT_EQ(trace(raster, kVsync), "######## ........ ........ ........ ........ ....#### "
                                     "####.... ........ ........ ........ ........");
    EXPECT_EQ(trace(raster, kDataEnable), "........ ........ ...####. ...####. ........ ........ "
                                          "........ ........ ...####. ...####. ........");
    EXPECT_EQ(trace(raster, kFieldId), "........ ........ ........ ........ ........ ........ "
                                       "######## ######## ######## ######## ########");
}

TEST(Raster, PicturesStartOnTheLinesThatCtaGives)
{
    const auto lines = [](const char* mode) {
        const Raster raster(parseMode(mode).timing);
        std::vector<unsigned> result;
        for (unsigned index = 0; index < raster.lineCount(); ++index) {
            if (raster.line(index).row == 0U || raster.line(index).endsField)
                result.push_back(index + 1);
        }
        return result;
    };
    EXPECT_THAT(lines("1080p60"), ElementsAre(42, 1125));
    EXPECT_THAT(lines("720p60"), ElementsAre(26, 750));
    EXPECT_THAT(lines("480p60"), ElementsAre(43, 525));
    EXPECT_THAT(lines("1080i50"), ElementsAre(21, 563, 584, 1125));
    EXPECT_THAT(lines("480i60"), ElementsAre(22, 263, 285, 525));
    EXPECT_THAT(lines("576i50"), ElementsAre(23, 313, 336, 625));
}

TEST(RasterMeter, MeasuresFromEveryOriginWithAnySignals)
{
    const uint8_t sets[] = {kSyncSignals, kBlankSignals, kBlankSignals | kFieldId,
                            kSyncSignals | kBlankSignals | kFieldId};
    for (VideoTiming timing : {kSmall, kSmallInterlaced, parseModeline("1 3 3 4 4 1 1 2 2")}) {
        for (const Polarity polarity : {Polarity::High, Polarity::Low}) {
            timing.hsyncPolarity = timing.vsyncPolarity = polarity;
            for (const uint8_t driven : sets) {
                const auto clocks = clocksOf(Raster(timing, {driven, polarity, polarity}), 5);
                for (size_t origin = 0; origin < timing.framePixels(); ++origin) {
                    RasterMeter meter;
                    ASSERT_THAT(feed(meter, std::span(clocks).subspan(origin)), ElementsAre());
                    ASSERT_EQ(meter.timing(), visible(timing, driven))
                        << toString(timing) << ", " << int{driven} << " from " << origin;
                    ASSERT_EQ(meter.field(), timing.interlaced ? std::optional(1U) : std::nullopt);
                    ASSERT_EQ(meter.signals().vblankPolarity,
                              (driven & kVblank) != 0 ? polarity : Polarity::High);
                }
            }
        }
    }
}

TEST(RasterMeter, MeasuresEveryStandardModeFromOneFrame)
{
    for (const Mode& mode : standardModes()) {
        const Raster raster(mode.timing, {.driven = kSyncSignals});
        RasterMeter meter;
        for (unsigned index = 0; index < raster.lineCount(); ++index) {
            for (const RasterSpan& span : raster.line(index))
                meter.add(span.length, span.signals);
        }
        meter.closeLoop();
        EXPECT_EQ(meter.timing(), visible(mode.timing, kSyncSignals)) << mode.name;
    }
}

TEST(RasterMeter, ClosesAFrameThatStartsOnItsPicture)
{
    for (const VideoTiming& timing : {kSmall, kSmallInterlaced}) {
        const auto clocks = clocksOf(Raster(timing), 2);
        for (const size_t origin : {16, 19}) {
            RasterMeter meter;
            feed(meter,
                 std::span(clocks).subspan(origin, static_cast<size_t>(timing.framePixels())));
            meter.closeLoop();
            EXPECT_EQ(meter.timing(), visible(timing, kSyncSignals)) << origin;
        }
    }
}

TEST(RasterMeter, GivesALineFromAShortCapture)
{
    const auto clocks = clocksOf(Raster(parseModeline("1 10 13 15 20 8 9 10 11")));
    RasterMeter meter;
    feed(meter, std::span(clocks).subspan(70, 45));
    meter.closeLoop();
    EXPECT_EQ(meter.line(), (LineTiming{10, 20, 3, 2}));
    EXPECT_FALSE(meter.timing());
}

TEST(RasterMeter, NamesAShortLineAndRecovers)
{
    auto clocks = clocksOf(Raster(kSmall), 7);
    clocks[3 * 40 + 3 * 8 + 6] &= ~kDataEnable;
    RasterMeter meter;
    const auto faults = feed(meter, std::span(clocks).first(200));
    ASSERT_EQ(faults.size(), 1U);
    EXPECT_THAT(toString(faults[0]),
                testing::StartsWith("raster at line 1: The active video lasted 3 clocks instead"));
    EXPECT_FALSE(meter.timing());
    EXPECT_THAT(feed(meter, std::span(clocks).subspan(200)), ElementsAre());
    EXPECT_EQ(meter.stableFrames(), 2U);
}

TEST(RasterMeter, LosesTheTimingOnAChangeOrWhenSignalsStop)
{
    for (const char* next : {"1 6 7 9 10 2 3 4 5", "1 4 5 7 8 3 4 5 6", "1 4 5 7 8 1 2 3 4"}) {
        RasterMeter meter;
        feed(meter, clocksOf(Raster(kSmall), 3));
        const auto faults = feed(meter, clocksOf(Raster(parseModeline(next)), 4));
        ASSERT_EQ(faults.size(), 1U) << next;
        EXPECT_EQ(faults[0].kind, FaultKind::LockLost) << next;
        EXPECT_EQ(meter.timing(), visible(parseModeline(next), kSyncSignals));
        EXPECT_EQ(meter.add(1000, kHblank | kVblank).value().kind, FaultKind::LockLost);
    }
}

TEST(RasterMeter, SurvivesNoise)
{
    std::mt19937 random(934);
    for (int round = 0; round < 300; ++round) {
        RasterMeter meter;
        for (int i = 0; i < 100; ++i)
            meter.add(random() % 50 == 0 ? ~uint64_t{0} : random() % 4, random() % 64);
        meter.closeLoop();
        meter = {};
        auto clocks = clocksOf(Raster(kSmallInterlaced), 6);
        clocks[random() % 176] = random() % 64;
        feed(meter, clocks);
        ASSERT_EQ(meter.timing(), visible(kSmallInterlaced, kSyncSignals));
    }
}

} // namespace
} // namespace axv
