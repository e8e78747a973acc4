#include <random>

#include <gmock/gmock.h>

#include "fpga/cores/kit/scheduler.h"
#include "fpga/cores/kit/ug934/built_in_pattern.h"
#include "fpga/cores/kit/ug934/control_block.h"
#include "fpga/cores/kit/ug934/control_driver.h"
#include "tests/support/recorded_stream.h"

namespace axv::ug934 {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;

constexpr std::array kGainFields{RegisterField{"GAIN", 7, 0, Access::ReadWrite, 9}};
constexpr Register kGain{"GAIN", 0x100, kGainFields};
constexpr std::array kTable{kControl,   kStatus,    kError,     kIrqEnable, kVersion,
                            kSysdebug0, kSysdebug1, kSysdebug2, kGain};
static_assert(isWellFormed(kTable));

class StandardControl : public testing::Test {
protected:
    std::vector<uint32_t> words()
    {
        std::vector<uint32_t> result;
        for (uint32_t offset = 0; offset < 0x20; offset += 4)
            result.push_back(block.read(offset));
        return result;
    }

    Scheduler scheduler;
    int resets = 0;
    ControlBlock block{kTable, 0x0400a000, SoftReset::Holds, [this] { ++resets; }};
    EmulatedInterrupt interrupt{scheduler, [this] { return block.interrupting(); }};
    ControlDriver driver{{block, interrupt, scheduler}};
};

TEST_F(StandardControl, ResetValuesAndAccess)
{
    EXPECT_THAT(words(), ElementsAre(0, 0, 0, 0, 0x0400a000, 0, 0, 0));
    for (uint32_t offset = 0; offset < 0x20; offset += 4)
        block.write(offset, offset == 0 ? 0x3fffffff : 0xffffffff);
    EXPECT_THAT(words(), ElementsAre(0x33, 0, 0, 0x10003, 0x0400a000, 0, 0, 0));
}

TEST_F(StandardControl, SettingsWaitForRegUpdateAndAFrameBoundary)
{
    driver.update([&] {
        block.write(0x100, 5);
        block.startFrame();
    });
    EXPECT_EQ(block.read(0x100), 5U);
    EXPECT_EQ(block.active().get(kGain), 9U);
    block.endFrame();
    block.startFrame();
    EXPECT_EQ(block.active().get(kGain), 5U);
}

TEST_F(StandardControl, EventsStayUntilClearedAndInterruptWhenEnabled)
{
    block.startFrame();
    block.countLine(640);
    block.countLine(639);
    block.flagErrors({.eolEarly = true, .sofLate = true});
    EXPECT_FALSE(block.interrupting());
    EXPECT_EQ(driver.awaitStatus(kEof.mask(), 1ms), WaitResult::Expired);
    block.endFrame();
    EXPECT_TRUE(block.interrupting());
    EXPECT_EQ(driver.awaitStatus(kEof.mask(), 1ms), WaitResult::Done);
    EXPECT_EQ(driver.takeStatus(kEof.mask()), 2U);
    EXPECT_FALSE(block.interrupting());
    EXPECT_EQ(driver.takeStatus(), 0x10001U);
    EXPECT_EQ(driver.takeErrors(), 9U);
    EXPECT_EQ(driver.takeErrors(), 0U);
    EXPECT_EQ(driver.throughput(), (Throughput{1, 2, 1279}));
}

TEST_F(StandardControl, SoftwareResetHoldsEveryRegister)
{
    block.write(0x100, 5);
    block.startFrame();
    block.write(0, 0x80000001);
    block.write(0x100, 6);
    EXPECT_THAT(words(), ElementsAre(0x80000000, 0, 0, 0, 0x0400a000, 0, 0, 0));
    EXPECT_FALSE(block.enabled());
    driver.holdInReset(false);
    EXPECT_EQ(block.read(0x100), 9U);
    EXPECT_EQ(resets, 1);
}

TEST_F(StandardControl, FrameSyncResetWaitsForTheFrameAndClearsItself)
{
    driver.set(kSwEnable, true);
    block.startFrame();
    EXPECT_FALSE(driver.resetAtFrameEnd(1ms));
    EXPECT_EQ(block.read(0), 0x40000001U);
    block.endFrame();
    EXPECT_EQ(block.read(0), 0U);
    EXPECT_TRUE(driver.resetAtFrameEnd(1ms));
    EXPECT_EQ(resets, 2);
}

TEST_F(StandardControl, RoutesTheOutput)
{
    EXPECT_EQ(block.route(), Route::Core);
    block.write(0, 0x10);
    EXPECT_EQ(block.route(), Route::Bypass);
    block.write(0, 0x30);
    EXPECT_EQ(block.route(), Route::TestPattern);
}

TEST_F(StandardControl, KeepsItsRulesUnderRandomWritesAndEvents)
{
    constexpr std::array<uint32_t, 5> kBits{0xc0000033, 0x10003, 0xf, 0x10003, 0x0400a000};
    std::mt19937 random(934);
    for (int round = 0; round < 5000; ++round) {
        const uint32_t gain = block.active().get(kGain);
        const int resetsBefore = resets;
        const auto offset = static_cast<uint32_t>(random() % 4 == 0 ? 0x100 : random() % 0x24);
        block.write(offset, static_cast<uint32_t>(random() >> random() % 8));
        ASSERT_EQ(block.active().get(kGain), resets == resetsBefore ? gain : 9U);

        if (random() % 2 == 0) {
            block.startFrame();
            block.flagErrors({.eolLate = random() % 2 == 0, .sofEarly = random() % 2 == 0});
        } else if (random() % 2 == 0) {
            block.endFrame();
            ASSERT_EQ(block.read(0) & 0x40000000, 0U);
        }
        for (uint32_t i = 0; i < kBits.size(); ++i)
            ASSERT_EQ(block.read(4 * i) & ~kBits[i], 0U) << i;
        ASSERT_EQ(block.read(0x10), 0x0400a000U);
        ASSERT_EQ(block.interrupting(), (block.read(0x04) & block.read(0x0c)) != 0);
    }
    EXPECT_GT(resets, 10);
}

TEST(BringUp, RunsFromTheOutputTowardsTheInput)
{
    std::string log;
    const auto link = [&](const std::string& name) {
        return ChainLink{[&log, name](bool held) { log += (held ? " hold " : " free ") + name; },
                         [&log, name] { log += " start " + name; }};
    };
    bringUp(std::array{link("in"), ChainLink{}, link("out")});
    EXPECT_EQ(log, " hold out hold in free out free in start out start in");
}

std::string hexAt(std::span<const uint8_t> line, size_t offset, size_t bytes)
{
    return test::Beat{{&line[offset], &line[offset] + bytes}}.hex();
}

TEST(BuiltInPattern, IsBarsAboveARamp)
{
    BuiltInPattern pattern(BusFormat::resolve({}, planarLayout(ColorFamily::Rgb, 8)), 640, 300);
    std::vector<std::string> bars;
    for (size_t x = 63; x < 576; x += 64)
        bars.push_back(hexAt(pattern.line(255), 3 * x, 3));
    EXPECT_THAT(bars, ElementsAre("000000", "ff0000", "0000ff", "ff00ff", "00ff00", "ffff00",
                                  "00ffff", "ffffff", "000000"));
    EXPECT_EQ(hexAt(pattern.line(256), 0, 6), "010101000000");
    EXPECT_EQ(hexAt(pattern.line(258), 3, 3), "030303");
}

TEST(BuiltInPattern, FollowsTheBus)
{
    BuiltInPattern pattern(BusFormat::resolve({}, planarLayout(ColorFamily::Yuv420, 8)), 128, 480);
    EXPECT_EQ(hexAt(pattern.line(0), 128, 4), "f0515a51"); // BT.601 red: 81, 90, 240.
    EXPECT_EQ(hexAt(pattern.line(1), 128, 4), "00510051");
    EXPECT_EQ(hexAt(pattern.line(258), 0, 4), "80038002");
    EXPECT_EQ(hexAt(pattern.line(259), 0, 4), "00040003");
}

} // namespace
} // namespace axv::ug934
