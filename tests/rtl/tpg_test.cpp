#include <algorithm>
#include <set>

#include "fpga/cores/tpg/driver.h"
#include "fpga/cores/tpg/model.h"
#include "fpga/cores/tpg/registers.h"
#include "tests/rtl/bench.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;

constexpr uint32_t kRun = ug934::kSwEnable.mask() | ug934::kRegUpdate.mask();

/// axv_tpg and the model, each under a driver of its own.
class Tpg : public DesignTest {
protected:
    Tpg()
    {
        model_.output().connect(modelled_);
        model_.setColorimetry(colorimetry());
        axi_.reset();
    }

    static Colorimetry colorimetry()
    {
        const unsigned matrix = parameter("MATRIX", 0);
        return {.matrix = matrix == 601    ? ColorMatrix::Bt601
                          : matrix == 709  ? ColorMatrix::Bt709
                          : matrix == 2020 ? ColorMatrix::Bt2020
                                           : ColorMatrix::Unknown};
    }

    VideoFormat video(unsigned width, unsigned height) const
    {
        const ColorFamily family = config_.bus.family;
        const char* name = family == ColorFamily::Rgb      ? "RGB"
                           : family == ColorFamily::Yuv422 ? "YUY2"
                                                           : "v308";
        return {.pixels = findPixelFormat(name), .width = width, .height = height};
    }

    PatternSettings randomSettings(Pattern pattern)
    {
        const auto sometimes = [&](unsigned most) {
            return dice_.chance(40) ? dice_.between(1, most) : 0;
        };
        return {.pattern = pattern,
                .motion = dice_.chance(80),
                .motionSpeed = dice_.between(0, 255),
                .box = dice_.chance(50),
                .boxSize = dice_.between(0, 31),
                .boxColor = dice_.between(0, 0xffffff),
                .crossHairs = dice_.chance(50),
                .crossHairsX = dice_.between(0, 40),
                .crossHairsY = dice_.between(0, 40),
                .mask = sometimes(7),
                .stuckThreshold = hasNoise_ ? sometimes(0x7fff) : 0,
                .noiseGain = hasNoise_ ? sometimes(255) : 0,
                .zonePlateHStart = dice_.between(0, 0xffff),
                .zonePlateHDelta = dice_.between(0, 0xffff),
                .zonePlateVStart = dice_.between(0, 0xffff),
                .zonePlateVDelta = dice_.between(0, 0xffff)};
    }

    void shake()
    {
        receiver_.stallPercent = dice_.chance(70) ? dice_.between(1, 60) : 0;
        sender_.idlePercent = dice_.chance(70) ? dice_.between(1, 60) : 0;
        clock_.pausePercent = dice_.chance(30) ? 20 : 0;
    }

    void writeBoth(const Register& reg, uint32_t value)
    {
        axi_.write(reg.offset, value);
        model_.write(reg.offset, value);
    }

    /// Resets both, and lets out what the core had already offered.
    void clear()
    {
        writeBoth(ug934::kControl, ug934::kSwReset.mask());
        clock_.run(100);
        receiver_.beats.clear();
        receiver_.clocks.clear();
        modelled_ = {};
    }

    void start(const VideoFormat& format, const PatternSettings& settings)
    {
        clear();
        driver_.start(format, settings);
        modelDriver_.start(format, settings);
    }

    /// Without the driver, which refuses small sizes.
    void startDirectly(unsigned width, unsigned height, uint32_t patternControl)
    {
        const uint32_t lacking = hasNoise_ ? 0 : tpg::kNoiseOn.mask() | tpg::kStuckPixelsOn.mask();
        writeBoth(tpg::kActiveSize, tpg::kActivePixels.of(width) | tpg::kActiveLines.of(height));
        writeBoth(tpg::kPatternControl, patternControl & ~lacking);
        writeBoth(ug934::kControl, kRun);
    }

    void runModel(size_t frames)
    {
        const auto ended = [&] {
            const auto& events = modelled_.events();
            return events.size() != counted_ && (counted_ = events.size()) != 0 &&
                   std::holds_alternative<FrameEnd>(events.back()) && --frames == 0;
        };
        counted_ = modelled_.events().size();
        ASSERT_EQ(scheduler_.runUntil(ended, 10s), WaitResult::Done);
    }

    void runCore(size_t beats)
    {
        for (size_t left = 200 * beats + 1000; left > 0 && receiver_.beats.size() < beats; --left)
            clock_.tick();
    }

    testing::AssertionResult coreFollowsModel()
    {
        const Beats expected = modelled_.beats();
        runCore(expected.size());
        return beginsWith(receiver_.beats, expected);
    }

    const bool hasNoise_ = parameter("HAS_NOISE", 1) != 0;
    const TpgConfig config_{.bus = bus(), .hasInput = parameter("HAS_INPUT", 0) != 0};
    const unsigned pairing_ = config_.bus.family == ColorFamily::Yuv422 ? 2 : 1;

    std::unique_ptr<Top> top_ = GetParam().build(1);
    ClockDomain clock_{*top_, "aclk", "aclken", dice_};
    Sender sender_{*top_, clock_, dice_};
    Receiver receiver_{*top_, clock_, "aresetn", false, dice_};
    AxiMaster axi_{*top_, clock_, dice_};
    TpgDriver driver_{axi_.access(), config_};

    Scheduler scheduler_;
    TpgModel model_{scheduler_, config_};
    TpgDriver modelDriver_{model_.access(), config_};
    RecordedStream modelled_;
    size_t counted_ = 0;
};

TEST_P(Tpg, DrawsEveryPatternAsTheModelDoes)
{
    for (const auto& pattern : kPatternNames) {
        if (pattern.value == Pattern::Passthrough)
            continue;
        SCOPED_TRACE(pattern.name);
        shake();
        start(video(4 * dice_.between(8, 18), dice_.between(32, 40)),
              randomSettings(pattern.value));
        runModel(2);
        ASSERT_TRUE(coreFollowsModel());
    }
}

TEST_P(Tpg, EqualsTheModelWhateverTheRegistersHold)
{
    for (unsigned round = 0; round < 96; ++round) {
        SCOPED_TRACE(round);
        shake();
        clear();
        for (const Register& reg :
             {tpg::kMotionSpeed, tpg::kZplateHorControl, tpg::kBoxColor, tpg::kZplateVerControl,
              tpg::kStuckPixelThresh, tpg::kNoiseGain, tpg::kBayerPhase})
            writeBoth(reg, dice_.word());
        writeBoth(tpg::kCrossHairs, dice_.word() & 0x000f'0007);
        writeBoth(tpg::kBoxSize, dice_.chance(90) ? dice_.between(0, 9) : dice_.word());
        uint32_t control = dice_.word() & ~(dice_.chance(70) ? tpg::kColorMask.mask() : 0);
        control =
            tpg::kPattern.replacedIn(control, std::max(round % 16, config_.hasInput ? 1U : 0));
        startDirectly(pairing_ * dice_.between(1, 13), dice_.between(1, 9), control);
        runModel(3);
        ASSERT_TRUE(coreFollowsModel());
    }
}

TEST_P(Tpg, EqualsTheModelAtTheLongestSidesAndEitherSideOfHighDefinition)
{
    const uint32_t box = tpg::kBoxOn.mask() | tpg::kMotionOn.mask();
    for (const auto& [width, height] :
         {std::pair{7680U, 1U}, {2U, 7680U}, {8U, 576U}, {8U, 577U}}) {
        for (const uint32_t control : {box | 11, tpg::kNoiseOn.mask() | 10}) {
            SCOPED_TRACE(fmt::format("{}x{} {:#x}", width, height, control));
            clear();
            writeBoth(tpg::kNoiseGain, 9);
            startDirectly(width, height, control);
            runModel(1);
            ASSERT_TRUE(coreFollowsModel());
        }
    }
}

TEST_P(Tpg, MovesAsTheModelDoesFrameAfterFrame)
{
    writeBoth(tpg::kMotionSpeed, 251);
    writeBoth(tpg::kBoxSize, 2);
    startDirectly(8, 5, tpg::kBoxOn.mask() | tpg::kMotionOn.mask() | 14);
    runModel(300);
    EXPECT_TRUE(coreFollowsModel());
}

TEST_P(Tpg, SendsABeatEveryClockOfAFrame)
{
    constexpr unsigned kClocksBetweenFrames = 62;
    for (const unsigned width : {config_.bus.pixelsPerClock, 36U}) {
        clear();
        startDirectly(width, 20, 0x163a);
        runCore(3 * 20 * config_.bus.beatsPerLine(width));
        for (size_t i = 1; i < receiver_.beats.size(); ++i)
            ASSERT_EQ(receiver_.clocks[i] - receiver_.clocks[i - 1] - 1,
                      receiver_.beats[i].user != 0 ? kClocksBetweenFrames : 0)
                << "beat " << i;
        EXPECT_GT(receiver_.beats.size(), 40U);
    }
}

TEST_P(Tpg, HasTheModelsRegisters)
{
    for (unsigned round = 0; round < 30; ++round) {
        for (uint32_t offset = 0; offset < 0x130; offset += 4)
            ASSERT_EQ(axi_.read(offset), model_.read(offset)) << "at " << std::hex << offset;
        for (unsigned count = 0; count < 40; ++count) {
            const uint32_t offset = 4 * dice_.between(0, 10) + 0x100 * dice_.between(0, 2);
            writeBoth({.offset = offset}, dice_.word() & ~(offset == 0 ? 1U : 0));
        }
    }
}

TEST_P(Tpg, WritesOnlyTheBytesThatAreStrobed)
{
    axi_.write(tpg::kZplateHorControl.offset, 0x11223344);
    axi_.write(tpg::kZplateHorControl.offset, 0xaabbccdd, 0b0110);
    EXPECT_EQ(axi_.read(tpg::kZplateHorControl.offset), 0x11bbcc44U);
}

TEST_P(Tpg, TakesNewSettingsTogetherWithTheNextFrame)
{
    shake();
    start(video(64, 32), randomSettings(Pattern::ZonePlate));
    runCore(20);
    ASSERT_EQ(scheduler_.runUntil([&] { return !modelled_.events().empty(); }, 1s),
              WaitResult::Done);
    const PatternSettings next = randomSettings(Pattern::CombinedRamp);
    driver_.configure(video(32, 34), next);
    modelDriver_.configure(video(32, 34), next);
    runModel(3);
    EXPECT_TRUE(coreFollowsModel());
}

TEST_P(Tpg, KeepsItsSettingsUntilRegUpdate)
{
    startDirectly(8, 4, 9);
    runCore(1);
    runModel(1);
    writeBoth(ug934::kControl, ug934::kSwEnable.mask());
    writeBoth(tpg::kPatternControl, 4);
    runModel(4);
    EXPECT_TRUE(coreFollowsModel());
}

TEST_P(Tpg, StopsAtOnceAndGoesOnWhereItStopped)
{
    start(video(32, 32), randomSettings(Pattern::Tartan));
    runCore(50);
    driver_.stop();
    clock_.run(3);
    const size_t sent = receiver_.beats.size();
    clock_.run(200);
    EXPECT_EQ(receiver_.beats.size(), sent);
    axi_.write(ug934::kControl.offset, kRun);
    runModel(2);
    EXPECT_TRUE(coreFollowsModel());
}

TEST_P(Tpg, InterruptsWhenAFrameHasGone)
{
    ug934::ControlDriver control(axi_.access());
    start(video(32, 32), {});
    ASSERT_EQ(control.awaitStatus(ug934::kEof.mask(), 1ms), WaitResult::Done);
    EXPECT_EQ(receiver_.beats.size(), 32 * config_.bus.beatsPerLine(32));
    EXPECT_TRUE((*top_)["irq"].high());
    EXPECT_EQ(control.takeStatus(~0U), ug934::kEof.mask() | ug934::kProcStarted.mask());
    EXPECT_EQ(axi_.read(ug934::kStatus.offset) & ug934::kEof.mask(), 0U);
    EXPECT_FALSE((*top_)["irq"].high());
}

TEST_P(Tpg, FinishesItsFrameBeforeAFrameSyncReset)
{
    start(video(32, 32), {});
    runCore(10);
    ASSERT_TRUE(ug934::ControlDriver(axi_.access()).resetAtFrameEnd(1ms));
    clock_.run(200);
    runModel(1);
    EXPECT_EQ(receiver_.beats, modelled_.beats());
    EXPECT_EQ(axi_.read(tpg::kActiveSize.offset), tpg::kActiveSize.resetValue());
}

TEST_P(Tpg, SendsNothingUntilAnImpossibleSizeIsMended)
{
    for (const auto& [width, height] : {std::pair{0U, 4U}, {4U, 0U}, {7684U, 4U}, {4U, 7681U}}) {
        startDirectly(width, height, 9);
        clock_.run(200);
        ASSERT_TRUE(receiver_.beats.empty());
    }
    startDirectly(8, 4, 9);
    runModel(2);
    EXPECT_TRUE(coreFollowsModel());
}

class TpgWithInput : public Tpg {
protected:
    /// A line of random pixels, to the core and to the model.
    void feed(size_t beats, bool sof, bool eol)
    {
        Bytes data;
        for (size_t i = 0; i < beats; ++i) {
            const Bytes beat = dice_.bits(config_.bus.pixelBits() * config_.bus.pixelsPerClock);
            sender_.send({{beat, sof && i == 0 ? kUserSof : uint8_t{0}, eol && i + 1 == beats}});
            data.insert(data.end(), beat.begin(), beat.end());
        }
        const axv::Run run{data, beats, sof ? kUserSof : uint8_t{0}, false, eol};
        for (unsigned tries = 0; model_.input().put(run) != Flow::Ok; ++tries) {
            ASSERT_LT(tries, 10U);
            scheduler_.delay(1ms);
        }
        scheduler_.delay(1ms);
    }

    static std::vector<FaultKind> kindsOf(const std::vector<Fault>& faults)
    {
        std::vector<FaultKind> kinds(faults.size());
        std::transform(faults.begin(), faults.end(), kinds.begin(),
                       [](const Fault& fault) { return fault.kind; });
        return kinds;
    }
};

TEST_P(TpgWithInput, PassesDamagedVideoThroughAsTheModelDoes)
{
    constexpr unsigned kLines = 32;
    const unsigned beats = config_.bus.beatsPerLine(32);
    std::set<FaultKind> everyKind;
    for (unsigned round = 0; round < 16; ++round) {
        SCOPED_TRACE(round);
        shake();
        start(video(32, kLines), randomSettings(Pattern::Passthrough));
        feed(dice_.between(1, 9), false, dice_.chance(50));
        for (const unsigned odds : {25U, 25U, 0U}) {
            const unsigned lines = dice_.chance(odds) ? kLines + dice_.between(0, 6) - 3 : kLines;
            const unsigned oddLine = dice_.chance(50) ? lines - 1 : dice_.between(0, lines - 1);
            for (unsigned line = 0; line < lines; ++line) {
                const bool odd = line == oddLine && dice_.chance(2 * odds);
                feed(odd ? dice_.between(1, 2 * beats) : beats, line == 0,
                     !odd || dice_.chance(70));
            }
        }
        ASSERT_TRUE(coreFollowsModel());
        clock_.run(100);
        EXPECT_EQ(receiver_.beats.size(), modelled_.beats().size());
        EXPECT_EQ(axi_.read(ug934::kStatus.offset), model_.read(ug934::kStatus.offset));
        const std::vector<FaultKind> kinds = kindsOf(modelDriver_.takeFaults());
        EXPECT_EQ(kindsOf(driver_.takeFaults()), kinds);
        everyKind.insert(kinds.begin(), kinds.end());
    }
    EXPECT_EQ(everyKind.size(), 4U);
}

TEST_P(TpgWithInput, LeavesAnInputThatNeverCameForAPattern)
{
    start(video(32, 32), {.pattern = Pattern::Passthrough});
    clock_.run(300);
    driver_.configure(video(32, 32), {});
    modelDriver_.configure(video(32, 32), {});
    runModel(1);
    EXPECT_TRUE(coreFollowsModel());
    EXPECT_FALSE((*top_)["s_axis_video_tready"].high());
}

std::vector<Design> designsWithInput()
{
    std::vector<Design> designs = designsOf("axv_tpg");
    std::erase_if(designs,
                  [](const Design& design) { return design.parameter("HAS_INPUT", 0) == 0; });
    return designs;
}

INSTANTIATE_TEST_SUITE_P(Rtl, Tpg, testing::ValuesIn(designsOf("axv_tpg")));
INSTANTIATE_TEST_SUITE_P(Rtl, TpgWithInput, testing::ValuesIn(designsWithInput()));

} // namespace
} // namespace axv::test
