#include <gmock/gmock.h>

#include "fpga/cores/clk_wiz/driver.h"
#include "fpga/cores/clk_wiz/model.h"
#include "fpga/cores/dynclk/driver.h"
#include "fpga/cores/dynclk/model.h"
#include "fpga/cores/vtc/driver.h"
#include "fpga/cores/vtc/model.h"
#include "fpga/design/board_file.h"
#include "fpga/video/modes.h"
#include "tests/support/error_of.h"
#include "tests/support/scratch_directory.h"
#include "tests/unit/cores/tpg_rig.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;

struct Dynclk : testing::Test {
    Scheduler scheduler;
    Mmcm mmcm{.fixedDivider = 5};
    dynclk::DynclkModel model{scheduler, mmcm};
    CoreAccess core = model.access(0).value();
};

TEST_F(Dynclk, GetsTheWordsOfXapp888For720p)
{
    EXPECT_EQ(model.clockHz(), 100'000'000U);
    dynclk::program(core, mmcm.nearest(74'250'000));
    std::vector<uint32_t> words;
    for (uint32_t offset = 0; offset < 0x20; offset += 4)
        words.push_back(core.registers.read(offset));
    // 100 MHz × 52 / 7 / 2 / 5.
    EXPECT_THAT(words, testing::ElementsAre(1, 1, 0x41, 0x69a, 0, 0x20c4, 0xcfafa401, 0x00a300ff));
    EXPECT_EQ(model.clockHz(), 74'285'714U);
}

TEST_F(Dynclk, DoesNotLockOutsideTheRangeOfItsVco)
{
    EXPECT_THAT(errorOf([&] {
                    dynclk::program(core, {1, 13 * 8, 8});
                }),
                testing::HasSubstr("did not lock"));
    EXPECT_EQ(model.clockHz(), 0U);
}

TEST_F(Dynclk, SetsTheRateOfARaster)
{
    VtcModel vtc(scheduler);
    vtc.generator().followClock([this] { return model.clockHz(); });
    VtcDriver driver(vtc.access());
    driver.startGenerator(parseMode("720p60").timing);
    const auto refreshRate = [&] {
        for (int frame = 0; frame < 2; ++frame)
            EXPECT_EQ(driver.awaitVblank(1s), WaitResult::Done);
        const Nanoseconds start = scheduler.now();
        EXPECT_EQ(driver.awaitVblank(1s), WaitResult::Done);
        return 1e9 / static_cast<double>((scheduler.now() - start).count());
    };
    EXPECT_NEAR(refreshRate(), 80.81, 0.01);
    dynclk::program(core, mmcm.nearest(74'250'000));
    EXPECT_NEAR(refreshRate(), 60.03, 0.01);
}

TEST(ClockingWizard, TakesFractionsAndResetsToHowItWasBuilt)
{
    Scheduler scheduler;
    clk_wiz::WizardModel model(scheduler, {.powerOn = {5, 297, 8}});
    const CoreAccess core = model.access(0).value();
    EXPECT_EQ(model.clockHz(), 742'500'000U);

    clk_wiz::program(core, 0, {4, 297, 20});
    EXPECT_EQ(core.registers.read(0x200), 125U << 16 | 37U << 8 | 4U);
    EXPECT_EQ(core.registers.read(0x208), 500U << 8 | 2U);
    EXPECT_EQ(model.clockHz(), 371'250'000U);

    core.registers.write(0x000, 0xa);
    EXPECT_EQ(core.registers.read(0x004), 0U);
    scheduler.delay(1ms);
    EXPECT_EQ(model.clockHz(), 742'500'000U);
}

TEST(BuiltVtc, WithoutADetectorMakesItsPowerOnModeWithNoSourceSelects)
{
    Scheduler scheduler;
    VtcModel model(scheduler, 74'250'000,
                   {.hasDetector = false, .builtIn = parseMode("720p60").timing});
    model.write(0x00, 0x80000000);
    EXPECT_EQ(model.read(0x60), 0x02d00500U);
    EXPECT_EQ(model.read(0x80), 729U << 16 | 724U);
    model.write(0x00, 4);
    EXPECT_EQ(VtcDriver(model.access()).awaitVblank(1s), WaitResult::Done);
}

DesignReview reviewOfDisplay(std::string_view keys)
{
    ScratchDirectory scratch;
    const Design design = readDesign(scratch.write(
        "board.toml",
        fmt::format(
            "version = 1\nvdma.v.read = {{ stream-format = 'rgb', feeds = 'video-out.o' }}\n"
            "vtc.g.feeds = 'video-out.o'\n{}\n",
            keys)));
    DesignReview review;
    for (const Endpoint at : design.endpoints())
        design.instanceAt(at).core->review(design.instanceAt(at).name, at.channel,
                                           design.wiringOf(at.core), review);
    return review;
}

TEST(ClockReview, FindsABuiltInRasterAtAnotherClock)
{
    const auto findings = [](std::string_view hz) {
        return reviewOfDisplay(fmt::format("vtc.g.axi4-lite = false\nvtc.g.mode = '720p60'\n"
                                           "video-out.o.pixel-clock-hz = {}",
                                           hz))
            .findings;
    };
    EXPECT_THAT(findings("74.25e6"), testing::IsEmpty());
    EXPECT_THAT(findings("75e6"), testing::ElementsAre(testing::Field(
                                      &DesignFinding::message, testing::HasSubstr("1.0% off"))));
}

TEST(ClockReview, AsksForADividerThatIsNotKnown)
{
    const auto needs = [](unsigned divider) {
        return reviewOfDisplay(fmt::format("clk-wiz.c = {{ divider = {}, feeds = 'video-out.o' }}\n"
                                           "[video-out.o]",
                                           divider))
            .needs;
    };
    EXPECT_THAT(needs(5), testing::IsEmpty());
    EXPECT_THAT(needs(0), testing::ElementsAre(testing::HasSubstr("key divider")));
}

/// A version 8 core of 64x64 that draws white, with a window on an input of 0x55.
Bytes frameWithWindow(std::array<uint32_t, 4> window)
{
    TpgRig rig(tpgConfig(8, "RGB", true));
    rig.write(0x10, 64);
    rig.write(0x18, 64);
    rig.write(0x20, 8);
    rig.write(0x98, 1);
    for (uint32_t i = 0; i < window.size(); ++i)
        rig.write(0xa0 + 8 * i, window[i]);
    rig.write(0x00, 0x81);
    const Bytes line(size_t{64} * 3, 0x55);
    for (unsigned y = 0; y < 64; ++y) {
        EXPECT_EQ(
            rig.model.input().put(Run{
                .data = line, .beats = 64, .user = y == 0 ? kUserSof : uint8_t{0}, .last = true}),
            Flow::Ok);
        rig.runFor(1us);
    }
    return rig.frames.at(0);
}

TEST(TpgWindow, WinsOverThePattern)
{
    EXPECT_THAT(frameWithWindow({0, 0, 64, 64}), testing::Each(0x55));
    EXPECT_THAT(frameWithWindow({0, 0, 0, 0}), testing::Each(0xff));
    Bytes expected(size_t{64} * 64 * 3, 0xff);
    for (ptrdiff_t y = 2; y < 5; ++y)
        std::fill_n(expected.begin() + (y * 64 + 8) * 3, 8 * 3, 0x55);
    EXPECT_EQ(frameWithWindow({8, 2, 16, 5}), expected);
}

TEST(TpgBox, HasYThenCbThenCrInVersions7And8)
{
    TpgRig rig(tpgConfig(8, "Y444"));
    rig.driver.start({.pixels = findPixelFormat("Y444"),
                      .width = 64,
                      .height = 64,
                      .colorimetry = defaultColorimetry(ColorFamily::Yuv444, 480)},
                     {.box = true, .boxColor = 0xff0000});
    // Red in BT.601.
    EXPECT_THAT((std::array{rig.read(0x80), rig.read(0x88), rig.read(0x90)}),
                testing::ElementsAre(81, 90, 240));
}

} // namespace
} // namespace axv::test
