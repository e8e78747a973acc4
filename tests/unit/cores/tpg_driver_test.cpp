#include <random>
#include <set>

#include <gmock/gmock.h>

#include "fpga/cores/tpg/registers.h"
#include "tests/support/error_of.h"
#include "tests/unit/cores/tpg_rig.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::HasSubstr;

PatternSettings randomSettings(std::mt19937& random, const TpgConfig& config)
{
    const auto below = [&](unsigned limit) { return static_cast<unsigned>(random() % limit); };
    const auto coin = [&] { return below(2) == 1; };
    PatternSettings settings{.pattern =
                                 kPatternNames[1 + below(config.version == 4 ? 12 : 14)].value,
                             .motion = coin(),
                             .motionSpeed = below(256),
                             .box = coin(),
                             .boxSize = below(64),
                             .boxColor = below(1 << 24),
                             .crossHairs = coin(),
                             .crossHairsX = below(80),
                             .crossHairsY = below(80),
                             .mask = coin() ? below(8) : 0,
                             .zonePlateHStart = below(65536),
                             .zonePlateHDelta = below(65536),
                             .zonePlateVStart = below(65536),
                             .zonePlateVDelta = below(65536)};
    if (config.isHls()) {
        settings.crossHairs &= !settings.box;
    } else {
        settings.stuckThreshold = coin() ? below(65536) : 0;
        settings.noiseGain = coin() ? below(256) : 0;
    }
    return settings;
}

TEST(TpgDriver, GivesTheBytesOfPlainDrawingAsSettingsChange)
{
    struct Case {
        unsigned version;
        const char* pixels;
        unsigned pixelsPerClock;
    };
    std::mt19937 random(103);
    for (const Case& each : {Case{4, "RGB", 1}, Case{4, "I422_10LE", 1}, Case{5, "GRAY8", 1},
                             Case{5, "gbrg", 1}, Case{6, "YUY2", 1}, Case{6, "Y444_12LE", 1},
                             Case{7, "GBR_10LE", 2}, Case{7, "YUY2", 1}, Case{8, "NV12", 4}}) {
        SCOPED_TRACE(testing::Message() << "v" << each.version << " " << each.pixels);
        TpgRig rig(
            tpgConfig(each.version, each.pixels, false, {.pixelsPerClock = each.pixelsPerClock}));
        VideoFormat video = tpgVideo(each.pixels, 72, 66);
        video.colorimetry = kBt709;
        rig.model.setColorimetry(kBt709);
        rig.driver.start(video, {});
        for (uint64_t frame = 0; frame < 24; ++frame) {
            const PatternSettings settings = randomSettings(random, rig.config);
            rig.driver.configure(video, settings);
            ASSERT_EQ(rig.nextFrame(), rig.plain(video, settings, frame)) << "frame " << frame;
        }
    }
}

TEST(TpgDriver, WritesPg103sWords)
{
    TpgRig rig(tpgConfig(6, "YUY2"));
    rig.driver.start(tpgVideo("YUY2", 640, 480), {.pattern = Pattern::ZonePlate,
                                                  .motion = true,
                                                  .box = true,
                                                  .boxColor = 0xffff00,
                                                  .crossHairsX = 0x123,
                                                  .crossHairsY = 0x45,
                                                  .mask = 4,
                                                  .noiseGain = 9,
                                                  .zonePlateHDelta = 2,
                                                  .zonePlateVDelta = 3});
    EXPECT_EQ(rig.read(0x000), 0x00000003U);
    EXPECT_EQ(rig.read(0x020), 0x01e00280U);
    EXPECT_EQ(rig.read(0x100), 0x0000152aU);
    EXPECT_EQ(rig.read(0x108), 0x01230045U);
    EXPECT_EQ(rig.read(0x10c), 0x0002001eU);
    EXPECT_EQ(rig.read(0x110), 0x00030001U);
    EXPECT_EQ(rig.read(0x118), 0x001092d2U); // BT.601 yellow: Cb 16, Cr 146, Y 210.
    EXPECT_EQ(rig.read(0x120), 9U);
    EXPECT_EQ(rig.read(0x124), 4U);
}

TEST(TpgDriver, WritesTheHlsWords)
{
    TpgRig rig(tpgConfig(8));
    rig.driver.start(tpgVideo("YUY2", 640, 480),
                     {.crossHairs = true, .crossHairsX = 7, .crossHairsY = 8});
    EXPECT_EQ(rig.read(0x00), 0x81U);
    EXPECT_EQ(rig.read(0x10), 480U);
    EXPECT_EQ(rig.read(0x18), 640U);
    EXPECT_EQ(rig.read(0x20), 9U);
    EXPECT_EQ(rig.read(0x28), 2U);
    EXPECT_EQ(rig.read(0x38), 0U);
    EXPECT_EQ(rig.read(0x40), 2U);
    EXPECT_EQ(rig.read(0x48), 7U);
    EXPECT_EQ(rig.read(0x50), 8U);
}

TEST(TpgDriver, WritesTheHlsBoxColourByComponentAtTheBussDepth)
{
    const auto yellow = [](const char* pixels) {
        TpgRig rig(tpgConfig(8, pixels));
        rig.driver.start(tpgVideo(pixels), {.boxColor = 0xffff00});
        return std::array{rig.read(0x80), rig.read(0x88), rig.read(0x90)};
    };
    EXPECT_THAT(yellow("RGB"), testing::ElementsAre(255, 255, 0));
    EXPECT_THAT(yellow("GBR_10LE"), testing::ElementsAre(1023, 1023, 0));
    EXPECT_THAT(yellow("YUY2"), testing::ElementsAre(210, 16, 146)); // BT.601's Y, Cb, Cr.
    EXPECT_THAT(yellow("I422_10LE"), testing::ElementsAre(840, 64, 584));
}

TEST(TpgDriver, ChoosesTheHlsColourFormatAtRunTime)
{
    TpgRig rig(tpgConfig(8));
    rig.driver.start(tpgVideo("RGB"), {.pattern = Pattern::Red});
    const auto firstBeats = [&] {
        Bytes frame = rig.nextFrame();
        frame.resize(6);
        return frame;
    };
    EXPECT_EQ(firstBeats(), (Bytes{0, 0, 255, 0, 0, 255}));
    rig.driver.configure(tpgVideo("Y444"), {.pattern = Pattern::Red});
    EXPECT_EQ(firstBeats(), (Bytes{81, 90, 240, 81, 90, 240}));
    rig.driver.configure(tpgVideo("YUY2"), {.pattern = Pattern::Red});
    EXPECT_EQ(firstBeats(), (Bytes{81, 90, 0, 81, 240, 0}));
}

class TpgOfVersion : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Each, TpgOfVersion, testing::Values(4, 5, 6, 7, 8));

// A generator that was left in pass-through, or any other state, must not show it.
TEST_P(TpgOfVersion, StartReliesOnNoEarlierRegisterValue)
{
    TpgRig rig(tpgConfig(GetParam(), "RGB", GetParam() != 4));
    std::set<uint32_t> unwritten;
    for (const Register& reg : tpg::registerTable(GetParam())) {
        if (reg.offset >= (rig.config.isHls() ? 0x10U : 0x20U)) {
            rig.model.write(reg.offset, ~0U);
            unwritten.insert(reg.offset);
        }
    }
    rig.afterWrite = [&](uint32_t offset) { unwritten.erase(offset); };
    TpgDriver withoutResetLine({rig, rig.model.access().interrupt, rig.scheduler}, rig.config);
    withoutResetLine.start(tpgVideo(), {});

    EXPECT_EQ(rig.nextFrame(), rig.plain(tpgVideo(), {}, 0));
    // Those two shape only the DisplayPort patterns.
    EXPECT_EQ(unwritten, rig.config.isHls() ? (std::set{0xc0U, 0xc8U}) : std::set<uint32_t>{});
}

TEST_P(TpgOfVersion, AFrameThatEndsAmidTheWritesIsNotFollowedByAMixedOne)
{
    TpgRig rig(tpgConfig(GetParam()));
    const PatternSettings before{.pattern = Pattern::Red};
    const PatternSettings after{.pattern = Pattern::Blue, .box = true, .boxColor = 0xffffff};
    rig.driver.start(tpgVideo(), before);
    ASSERT_TRUE(rig.runLines(10));
    rig.afterWrite = [&](uint32_t) { rig.runFor(15us); }; // A frame takes 41 us.
    rig.driver.configure(tpgVideo(), after);
    rig.runFor(100us);

    const std::set<Bytes> seen(rig.frames.begin(), rig.frames.end());
    EXPECT_EQ(seen, (std::set{rig.plain(tpgVideo(), before, 0), rig.plain(tpgVideo(), after, 0)}));
}

TEST_P(TpgOfVersion, StopsWithinAFrameAndStartsAgainAtTheGivenNumber)
{
    TpgRig rig(tpgConfig(GetParam()));
    const PatternSettings moving{.pattern = Pattern::HorizontalRamp, .motion = true, .box = true};
    rig.driver.start(tpgVideo(), moving);
    ASSERT_TRUE(rig.runLines(100));
    rig.driver.stop();
    EXPECT_FALSE(rig.runLines(1));

    rig.driver.start(tpgVideo(), moving);
    EXPECT_EQ(rig.nextFrame(), rig.plain(tpgVideo(), moving, 0));
    rig.model.startCountAt(5'000'000'001);
    rig.driver.start(tpgVideo(), moving);
    EXPECT_EQ(rig.nextFrame(), rig.plain(tpgVideo(), moving, 5'000'000'001));
    EXPECT_EQ(rig.nextFrame(), rig.plain(tpgVideo(), moving, 5'000'000'002));
}

/// The error, which must come before any write.
std::string refusal(const TpgConfig& config, const VideoFormat& video,
                    const PatternSettings& settings = {})
{
    TpgRig rig(config);
    rig.afterWrite = [](uint32_t offset) { ADD_FAILURE() << "wrote to offset " << offset; };
    std::string message = errorOf([&] { rig.driver.start(video, settings); });
    EXPECT_EQ(errorOf([&] { rig.driver.configure(video, settings); }), message);
    EXPECT_EQ(errorOf([&] { rig.driver.check(video, settings); }), message);
    return message;
}

auto names(const char* setting, const char* version)
{
    return AllOf(HasSubstr(setting), HasSubstr(version));
}

TEST(TpgDriver, RefusesASettingThatTheVersionLacks)
{
    EXPECT_THAT(refusal(tpgConfig(7), tpgVideo(), {.noiseGain = 1}),
                names("noise-gain=1", "version 7"));
    EXPECT_THAT(refusal(tpgConfig(8), tpgVideo(), {.stuckThreshold = 2}),
                names("stuck-threshold=2", "version 8"));
    EXPECT_THAT(refusal(tpgConfig(7), tpgVideo(), {.box = true, .crossHairs = true}),
                names("box and cross-hairs", "version 7"));
    EXPECT_THAT(refusal(tpgConfig(4), tpgVideo(), {.pattern = Pattern::Checkerboard}),
                names("pattern=checkerboard", "version 4"));
    EXPECT_THAT(refusal(tpgConfig(6), tpgVideo(), {.pattern = Pattern::Passthrough}),
                names("without a stream input", "version 6"));
    EXPECT_THAT(refusal(tpgConfig(5), tpgVideo(), {.box = true, .boxSize = 64}),
                names("box-size=64", "version 5"));
    EXPECT_THAT(refusal(tpgConfig(6), tpgVideo(), {.motionSpeed = 256}),
                HasSubstr("motion-speed=256"));
}

TEST(TpgDriver, RefusesVideoThatTheCoreCannotSend)
{
    EXPECT_THAT(refusal(tpgConfig(4), tpgVideo("RGB", 31, 32)), names("32x32", "version 4"));
    EXPECT_THAT(refusal(tpgConfig(7), tpgVideo("RGB", 64, 63)), names("64x64", "version 7"));
    EXPECT_THAT(refusal(tpgConfig(6), tpgVideo("RGB", 7681, 64)), names("7681x64", "7680x7680"));
    EXPECT_THAT(refusal(tpgConfig(6), tpgVideo("YUY2")), names("4:2:2", "version 6"));
    EXPECT_THAT(refusal(tpgConfig(8, "YUY2"), tpgVideo("RGB")), names("RGB", "version 8"));
    EXPECT_THAT(refusal(tpgConfig(4, "GRAY8"), tpgVideo("rggb")), names("Bayer", "version 4"));
    EXPECT_THAT(refusal(tpgConfig(8, "RGB", false, {.pixelsPerClock = 4}), tpgVideo("RGB", 66)),
                names("width of 66", "multiple of 4"));
    VideoFormat interlaced = tpgVideo();
    interlaced.scan = Scan::Interleaved;
    EXPECT_THAT(refusal(tpgConfig(6), interlaced), HasSubstr("interlaced"));
}

TEST(TpgDriver, ChangesSizeWhileRunningExceptOnVersion7)
{
    for (const unsigned version : {6U, 8U}) {
        TpgRig rig(tpgConfig(version));
        rig.driver.start(tpgVideo(), {});
        ASSERT_TRUE(rig.runLines(3));
        rig.driver.configure(tpgVideo("RGB", 80, 70), {});
        EXPECT_EQ(rig.nextFrame().size(), 64U * 64 * 3);
        EXPECT_EQ(rig.nextFrame().size(), 80U * 70 * 3);
    }
    TpgRig rig(tpgConfig(7));
    rig.driver.start(tpgVideo(), {});
    EXPECT_THAT(errorOf([&] { rig.driver.configure(tpgVideo("RGB", 80, 70), {}); }),
                names("80x70", "version 7"));
}

TEST(TpgDriver, WritesNothingToACoreOfAnotherVersion)
{
    for (const auto& [real, claimed] : {std::pair{8U, 6U}, {6U, 8U}, {4U, 5U}}) {
        TpgRig rig(tpgConfig(real));
        rig.afterWrite = [](uint32_t) { ADD_FAILURE(); };
        TpgDriver driver({rig, rig.model.access().interrupt, rig.scheduler}, tpgConfig(claimed));
        EXPECT_THAT(errorOf([&] { driver.start(tpgVideo(), {}); }),
                    HasSubstr("not a version " + std::to_string(claimed)));
    }
}

TEST(TpgConfig, NamesTheParameterThatTheVersionRulesOut)
{
    const auto parameter = [](const TpgConfig& config) {
        return config.check().value_or(TpgConfig::Problem{}).parameter;
    };
    EXPECT_EQ(TpgConfig{}.bus, tpgConfig(6).bus);
    EXPECT_EQ(parameter({}), "");
    EXPECT_EQ(parameter(tpgConfig(8, "NV12", true, {.pixelsPerClock = 8, .componentWidth = 16})),
              "");
    EXPECT_EQ(parameter({.version = 3}), "version");
    EXPECT_EQ(parameter({.maxWidth = 7681}), "max-width");
    EXPECT_EQ(parameter({.version = 7, .maxHeight = 63}), "max-height");
    EXPECT_EQ(parameter({.clockHz = 0}), "clock-hz");
    EXPECT_EQ(parameter(tpgConfig(4, "Y444")), "stream-format");
    EXPECT_EQ(parameter(tpgConfig(7, "GRAY8")), "stream-format");
    EXPECT_EQ(parameter(tpgConfig(6, "RGBA")), "stream-format");
    EXPECT_EQ(parameter(tpgConfig(6, "RGB", false, {.protocol = Protocol::IntelLite})), "protocol");
    EXPECT_EQ(parameter(tpgConfig(5, "RGB", false, {.pixelsPerClock = 2})), "pixels-per-clock");
    EXPECT_EQ(parameter(tpgConfig(6, "RGB", false, {.pixelsPerClock = 8})), "pixels-per-clock");
    EXPECT_FALSE(tpgConfig(6, "RGB", false, {.pixelsPerClock = 4}).check());
    EXPECT_EQ(parameter(tpgConfig(8, "RGB", false, {.pixelsPerClock = 3})), "pixels-per-clock");
    EXPECT_EQ(parameter(tpgConfig(6, "RGB", false, {.componentWidth = 16})), "component-width");
}

} // namespace
} // namespace axv::test
