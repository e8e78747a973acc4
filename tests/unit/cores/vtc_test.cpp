#include <map>
#include <random>

#include <gmock/gmock.h>

#include "fpga/cores/kit/clocked_source.h"
#include "fpga/cores/video_in/video_in.h"
#include "fpga/cores/vtc/driver.h"
#include "fpga/cores/vtc/model.h"
#include "fpga/cores/vtc/registers.h"
#include "fpga/video/modes.h"
#include "tests/support/clocked_video.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

// At 1 MHz, so a line takes 8 us and a frame 40.
const VideoTiming kSmall = parseModeline("1 4 5 7 8 2 3 4 5");
const VideoTiming kWide = parseModeline("1 6 7 9 10 2 3 4 5 -hsync -vsync");

std::vector<uint32_t> wordsOf(const vtc::TimingWords& words)
{
    std::vector<uint32_t> result;
    result.reserve(vtc::kTimingRegisters.size());
    for (const Register& reg : vtc::kTimingRegisters)
        result.push_back(words[reg]);
    return result;
}

VideoTiming unclocked(VideoTiming timing)
{
    timing.pixelClockHz = 0;
    timing.vsyncLine = 1;
    return timing;
}

TEST(TimingRegisters, ReproduceTable35)
{
    const auto words = [](const char* mode, StreamFormat format) {
        return wordsOf(vtc::timingWords(parseMode(mode).timing, {format, 8, false}));
    };
    EXPECT_THAT(
        words("720p60", StreamFormat::Rgb),
        ElementsAre(0x02d00500, 2, 0xf, 0x672, 0x2ee, 0x0596056e, 0, 0x02da02d5, 0, 0, 0, 0));
    EXPECT_THAT(
        words("1080p60", StreamFormat::Yuv422),
        ElementsAre(0x04380780, 0, 0xf, 0x898, 0x465, 0x080407d8, 0, 0x0441043c, 0, 0, 0, 0));
    EXPECT_THAT(words("1080i60", StreamFormat::Yuv420),
                ElementsAre(0x021c0780, 0x43, 0xf, 0x898, 0x02330232, 0x080407d8, 0, 0x0223021e, 0,
                            0, 0x0223021e, 0x044c044c));
}

TEST(TimingRegisters, EncodeDepthChromaAndPolarity)
{
    const auto words = vtc::timingWords(parseMode("640x480p60").timing, {StreamFormat::Yuv420, 10});
    EXPECT_EQ(words[vtc::kEncoding], 0x113U);
    EXPECT_EQ(words[vtc::kPolarity], 0x3U);
    EXPECT_THAT(test::errorOf([] {
                    return vtc::timingWords(parseModeline("1 65536 65537 65538 65539 1 2 3 4"));
                }),
                HasSubstr("limit of 65535"));
}

TEST(TimingRegisters, ExactConventionIsOneLineEarlierAndInverts)
{
    const auto exact = [](const VideoTiming& timing) {
        return vtc::timingWords(timing, {}, vtc::VsyncConvention::Exact);
    };
    EXPECT_EQ(exact(parseMode("1080p60").timing)[vtc::kF0VsyncV], 1088U << 16 | 1083U);
    EXPECT_EQ(exact(parseMode("1080p60").timing)[vtc::kF0VsyncH], 2008U << 16 | 2008U);
    for (const Mode& mode : standardModes()) {
        EXPECT_EQ(vtc::timingOf(exact(mode.timing)), unclocked(mode.timing)) << mode.name;
        EXPECT_FALSE(modesMatching(vtc::timingOf(vtc::timingWords(mode.timing)).value()).empty())
            << mode.name;
    }
    EXPECT_FALSE(vtc::timingOf({}));
}

class Vtc : public testing::Test {
protected:
    Vtc()
    {
        model.generator().output().connect(raster);
        source.output().connect(videoIn);
    }

    void run(Nanoseconds time) { ASSERT_EQ(scheduler.sleep(time), WaitResult::Done); }
    void plug(const VideoTiming& timing, const RasterSignals& signals = {})
    {
        source.plug(
            *test::monoDescription(Protocol::Clocked).description, timing,
            [](uint64_t, unsigned, unsigned) { return std::span<const uint8_t>(); }, signals);
    }
    std::string trace(ClockedSignal signal) const
    {
        std::string text;
        for (const StreamEvent& event : raster.events()) {
            if (const auto* clocked = std::get_if<ClockedRun>(&event))
                text.append(clocked->clocks, (clocked->signals & signal) != 0 ? '#' : '.');
        }
        return text;
    }

    Scheduler scheduler;
    VtcModel model{scheduler, 1'000'000};
    VtcDriver driver{model.access()};
    test::RecordedStream raster;
    test::RecordedStream stream;
    test::RecordedReports reports;
    ClockedSource source{scheduler};
    VideoIn videoIn{{}, stream, reports, &model.detector()};
};

TEST_F(Vtc, ResetValuesAndAccess)
{
    std::map<uint32_t, uint32_t> writable{{0x00, 0x07ffef2f}, {0x0c, 0xffff3f00},
                                          {0x68, 0x1ff},      {0x6c, 0x7f},
                                          {0x70, 0x3fff},     {0x94, 0x3fff0000}};
    for (const uint32_t offset : {0x60, 0x74, 0x78, 0x7c, 0x80, 0x84, 0x88, 0x8c, 0x90})
        writable[offset] = 0x3fff3fff;
    for (uint32_t offset = 0x100; offset <= 0x140; offset += 4)
        writable[offset] = 0x3fff3fff;
    for (uint32_t offset = 0; offset < 0x200; offset += 4) {
        const uint32_t reset = offset == 0x10 ? 0x06010000 : 0;
        EXPECT_EQ(model.read(offset), reset) << offset;
        model.write(offset, offset == 0 ? 0x3fffffff : 0xffffffff);
        EXPECT_EQ(model.read(offset), reset | writable[offset]) << offset;
    }
}

TEST_F(Vtc, EventsClearOnWritingOneAndTheDetectorsValuesIgnoreWrites)
{
    driver.startGenerator(kSmall);
    driver.startDetector();
    plug(kSmall);
    run(200us);
    const std::map<uint32_t, uint32_t> events{
        {0x04, 0xffff3d00}, {0x08, 0x001f0000}, {0x24, 0x6}, {0x64, 0x6}};
    for (const auto& [offset, bits] : events) {
        model.write(offset, 0);
        EXPECT_EQ(model.read(offset) & ~1U, bits) << offset;
        model.write(offset, 0xffffffff);
        EXPECT_EQ(model.read(offset) & ~1U, 0U) << offset;
    }
    for (uint32_t offset = 0x20; offset <= 0x50; offset += 4)
        model.write(offset, 0);
    EXPECT_EQ(driver.detectedTiming(), unclocked(kSmall));
}

TEST_F(Vtc, GeneratesInVirtualTime)
{
    std::vector<Nanoseconds> pulses;
    model.generator().onFrameSync([&] { pulses.push_back(scheduler.now()); });
    driver.startGenerator(kSmall);
    EXPECT_TRUE(raster.events().empty());
    ASSERT_EQ(driver.awaitVblank(1ms), WaitResult::Done);
    EXPECT_EQ(scheduler.now(), 32us);
    EXPECT_EQ(trace(kVsync), "########................................");
    EXPECT_EQ(trace(kDataEnable), "...................####....####.........");
    run(50us);
    EXPECT_THAT(pulses, ElementsAre(0us, 40us, 80us));
    EXPECT_EQ(model.read(0x04), 0xffff3000U);
    driver.stopGenerator();
    EXPECT_EQ(driver.awaitVblank(1ms), WaitResult::Expired);
}

TEST_F(Vtc, ChangesTimingAtTheNextFrame)
{
    driver.startGenerator(kSmall);
    run(20us);
    driver.startGenerator(kWide);
    run(69us);
    EXPECT_EQ(test::textOf(raster), ".... .... |...... ...... |");
    EXPECT_EQ(trace(kHsync).substr(32, 18), "##........########");
}

// The writes of Linux's xilinx-vtc for a 4x2 picture with blanking of 4 and 3. It sets no
// SW_ENABLE.
TEST_F(Vtc, RunsAsLinuxProgramsIt)
{
    const std::pair<uint32_t, uint32_t> writes[] = {
        {0x6c, 0x3f},       {0x68, 0}, {0x60, 0x00020004}, {0x70, 8}, {0x74, 5},
        {0x78, 0x00070005}, {0x7c, 0}, {0x80, 0x00040003}, {0x84, 0}, {0x00, 0x03f7ef06}};
    for (const auto& [offset, value] : writes)
        model.write(offset, value);
    run(39us);
    EXPECT_EQ(trace(kVsync), "...########.............................");
    EXPECT_EQ(trace(kDataEnable), "...................####....####.........");
    model.write(0, 0);
    EXPECT_FALSE(scheduler.nextWork());
}

// The values are those that the vendor's bare-metal driver writes.
TEST_F(Vtc, TheDriverLeavesNoRegisterOfTheSecondFieldAsSynthesisSetIt)
{
    driver.startGenerator(parseMode("1080i60").timing);
    EXPECT_EQ(model.read(0x94), 540U << 16);
    EXPECT_EQ(model.read(0x7c), 0x07800780U);
    EXPECT_EQ(model.read(0x88), 0x07800780U);
    EXPECT_EQ(model.read(0x00), 0x07ffef06U);

    driver.startGenerator(parseMode("720p60").timing);
    EXPECT_EQ(model.read(0x74), 750U << 16 | 750U);
    EXPECT_EQ(model.read(0x7c), 0x05000500U);
    EXPECT_EQ(model.read(0x00), 0x07f7ef06U);
}

// The vendor's DRM bridge sets SW_RESET, and then writes back what it reads with REG_UPDATE added.
TEST_F(Vtc, ASoftResetClearsItself)
{
    driver.startGenerator(kSmall);
    model.write(0x00, 0x80000000);
    model.write(0x00, model.read(0x00) | 2);
    EXPECT_EQ(model.read(0x00), 2U);
    EXPECT_EQ(model.read(0x60), 0U);
}

TEST_F(Vtc, RefusesATimingBeforeWritingAnything)
{
    EXPECT_THAT(test::errorOf([&] {
                    driver.startGenerator(
                        parseModeline("1188 15360 16464 16816 18000 4320 4336 4356 4400"));
                }),
                testing::AllOf(HasSubstr("16383"), HasSubstr("18000x4400")));
    EXPECT_EQ(model.read(0x60), 0U);
}

TEST_F(Vtc, LocksAfterTwoFramesAndMeasures)
{
    driver.startDetector();
    EXPECT_EQ(driver.awaitLock(1ms), WaitResult::Expired);
    const VideoTiming timing = parseMode("1080i60").timing;
    plug(timing, {.driven = kSyncSignals});
    ASSERT_EQ(driver.awaitLock(1s), WaitResult::Done);
    EXPECT_EQ(scheduler.now(), 1ms + timing.duration((2 * 1125 + 20) * 2200));
    EXPECT_EQ(driver.detectedTiming(), unclocked(timing));
    EXPECT_EQ(model.read(0x04), 0xd00U);
    EXPECT_EQ(model.read(0x08), 0x1c0000U);
    EXPECT_EQ(model.read(0x20), 0x021c0780U);
    EXPECT_EQ(model.read(0x24), 7U);
    EXPECT_EQ(model.read(0x34), 0x02330232U);
}

TEST_F(Vtc, LosesLockOnSilenceAndOnAChange)
{
    driver.startDetector();
    plug(kSmall);
    ASSERT_EQ(driver.awaitLock(1ms), WaitResult::Done);
    source.unplug();
    EXPECT_EQ(driver.control().awaitStatus(vtc::kLockLoss.mask(), 1s), WaitResult::Done);
    EXPECT_TRUE(driver.takeLockLoss());
    EXPECT_FALSE(driver.detectedTiming());

    plug(kSmall);
    ASSERT_EQ(driver.awaitLock(1ms), WaitResult::Done);
    EXPECT_FALSE(driver.takeLockLoss());
    plug(kWide);
    run(1ms);
    EXPECT_TRUE(driver.takeLockLoss());
    EXPECT_EQ(driver.detectedTiming(), unclocked(kWide));
}

TEST_F(Vtc, EnablesVideoInOnlyAtAWholeFrameAfterLock)
{
    const std::array<uint8_t, 4> letters{'a', 'b', 'c', 'd'};
    source.plug(*test::monoDescription(Protocol::Clocked).description, kSmall,
                [&](uint64_t frame, unsigned, unsigned) {
                    return frame == 3 ? letters : std::span<const uint8_t>();
                });
    run(20us);
    driver.startDetector();
    run(139us);
    EXPECT_EQ(test::textOf(stream), "[0x0]^abcd abcd |");
}

TEST_F(Vtc, GeneratorCopiesTheDetectorUnlessToldOtherwise)
{
    model.write(0, 1);
    plug(kWide);
    run(165us);
    EXPECT_EQ(test::textOf(raster), "...... ...... |");
}

TEST_F(Vtc, WithoutADetectorTheGeneratorNeedsNoSourceSelects)
{
    VtcModel generator(scheduler, 1'000'000, {.hasDetector = false, .builtIn = kSmall});
    generator.generator().output().connect(raster);
    generator.write(0, 1);
    run(80us);
    EXPECT_THAT(trace(kDataEnable), HasSubstr("....####....####...."));
}

TEST_F(Vtc, SurvivesRandomWritesAndSignals)
{
    std::mt19937 random(16);
    for (int round = 0; round < 4000; ++round) {
        if (round % 40 == 0)
            driver.startGenerator(random() % 2 == 0 ? kSmall : kWide);
        const auto offset = static_cast<uint32_t>(random() % 3 == 0 ? 0 : random() % 0x148);
        const auto bits = offset == 0 ? random() | 0x3fffffff : 0xf004f;
        model.write(offset, static_cast<uint32_t>(random() & bits));
        model.detector().sense({{}, random() % 9, static_cast<uint8_t>(random())});
        run(std::chrono::microseconds(random() % 50));
    }
    driver.control().reset();
    driver.startDetector();
    plug(kSmall);
    EXPECT_EQ(driver.awaitLock(1ms), WaitResult::Done);
}

} // namespace
} // namespace axv
