#include <map>

#include <gmock/gmock.h>

#include "tests/unit/cores/tpg_rig.h"

// The generator as software sees it, by the offsets and words of PG103 and the vendor's drivers.

namespace axv::test {
namespace {

using namespace std::chrono_literals;

struct Word {
    uint32_t reset = 0;
    uint32_t writable = 0;
};
using Map = std::map<uint32_t, Word>;

Map classicMap(unsigned version)
{
    Map map{
        {0x000, {0, 0x00000003}}, // The two resets have tests of their own.
        {0x00c, {0, 0x00010003}},          {0x010, {version == 4 ? 0x0400a000 : version << 24, 0}},
        {0x020, {0x04380780, 0x1fff1fff}}, {0x100, {0, 0x000017ff}},
        {0x104, {0x04, 0x000000ff}},       {0x108, {0x00640064, 0x1fff1fff}},
        {0x10c, {0x1e, 0xffffffff}},       {0x110, {0x01, 0xffffffff}},
        {0x114, {0x32, 0x00001fff}},       {0x118, {0, 0x00ffffff}},
        {0x11c, {0, 0x0000ffff}},          {0x120, {0, 0x000000ff}}};
    if (version > 4)
        map[0x124] = {4, 0x7};
    return map;
}

Map hlsMap(unsigned version)
{
    Map map{{0x00, {0x04, 0x80}}, {0x04, {0, 0x1}}, {0x08, {0, 0x3}}};
    for (const uint32_t offset : {0x20, 0x28, 0x30, 0x38, 0x40, 0x98, 0xc0, 0xc8})
        map[offset] = {0, 0xff};
    for (const uint32_t offset : {0x10, 0x18, 0x48, 0x50, 0x58, 0x60, 0x68, 0x70, 0x78, 0x80, 0x88,
                                  0x90, 0xa0, 0xa8, 0xb0, 0xb8})
        map[offset] = {0, 0xffff};
    if (version == 8)
        map[0xd0] = map[0xd8] = {0, 0xffff};
    return map;
}

class TpgMap : public testing::TestWithParam<unsigned> {
protected:
    void expectEachWord(const std::function<uint32_t(const Word&)>& expected)
    {
        for (uint32_t offset = 0; offset < 0x200; offset += 4)
            EXPECT_EQ(rig.read(offset), expected(map[offset])) << "offset " << offset;
    }

    /// But for the bits that start or reset the core, or that toggle.
    void writeEverywhere(uint32_t value)
    {
        const bool hls = rig.config.isHls();
        rig.write(0, value & (hls ? 0xfffffffe : 0x3fffffff));
        for (uint32_t offset = 4; offset < 0x200; offset += 4)
            rig.write(offset, hls && offset == 0x0c ? value & ~3U : value);
    }

    TpgRig rig{tpgConfig(GetParam())};
    Map map = GetParam() < 7 ? classicMap(GetParam()) : hlsMap(GetParam());
};
INSTANTIATE_TEST_SUITE_P(EachVersion, TpgMap, testing::Values(4, 5, 6, 7, 8));

TEST_P(TpgMap, HasTheResetValuesAndAccessTypes)
{
    expectEachWord([](const Word& word) { return word.reset; });
    writeEverywhere(~0U);
    expectEachWord([](const Word& word) { return word.reset | word.writable; });
    writeEverywhere(0);
    expectEachWord([](const Word& word) { return word.reset & ~word.writable; });
}

TEST_P(TpgMap, TheResetPinHoldsEveryRegister)
{
    writeEverywhere(~0U);
    rig.model.holdInReset(true);
    writeEverywhere(~0U);
    rig.model.holdInReset(false);
    expectEachWord([](const Word& word) { return word.reset; });
}

constexpr uint32_t kRed = 4;
constexpr uint32_t kBlue = 6;
const Bytes kRedPixel{0x00, 0x00, 0xff}; // G, B, R.
const Bytes kBluePixel{0x00, 0xff, 0x00};

Bytes solid(const Bytes& pixel, size_t pixels)
{
    Bytes bytes;
    for (size_t i = 0; i < pixels; ++i)
        bytes.insert(bytes.end(), pixel.begin(), pixel.end());
    return bytes;
}

/// Red frames of 4x3, at 10 ns a pixel.
class ClassicTpg : public testing::TestWithParam<unsigned> {
protected:
    ClassicTpg()
    {
        rig.write(0x20, 0x00030004);
        rig.write(0x100, kRed);
    }

    TpgRig rig{tpgConfig(GetParam())};
};
INSTANTIATE_TEST_SUITE_P(EachVersion, ClassicTpg, testing::Values(4, 5, 6));

TEST_P(ClassicTpg, EnableActsAtOnceAndTheFrameGoesOnWhereItStopped)
{
    rig.write(0, 2);
    EXPECT_FALSE(rig.runLines(1));
    rig.write(0, 3);
    EXPECT_EQ(rig.lines, 0U); // No work is done within a write.
    ASSERT_TRUE(rig.runLines(2));
    rig.write(0, 2);
    EXPECT_FALSE(rig.runLines(1));
    rig.write(0, 3);
    EXPECT_EQ(rig.nextFrame(), solid(kRedPixel, 12));
    EXPECT_EQ(rig.shape, "^4 4 4 |");
}

// As on a board whose software forgot the bit: pass-through, at 1080p.
TEST_P(ClassicTpg, WithoutRegUpdateThePowerOnValuesStayInUse)
{
    rig.write(0, 1);
    ASSERT_TRUE(rig.runLines(1));
    EXPECT_EQ(rig.partial, Bytes(1920 * 3, 0));
    EXPECT_EQ(rig.read(0x20), 0x00030004U);
}

TEST_P(ClassicTpg, SettingsWaitForRegUpdateAndThenForTheFramesEnd)
{
    rig.write(0, 3);
    ASSERT_TRUE(rig.runLines(1));
    rig.write(0, 1);
    rig.write(0x100, kBlue);
    rig.write(0x20, 0x00020005);
    EXPECT_EQ(rig.nextFrame(), solid(kRedPixel, 12));
    EXPECT_EQ(rig.nextFrame(), solid(kRedPixel, 12));
    ASSERT_TRUE(rig.runLines(1));
    rig.write(0, 3);
    EXPECT_EQ(rig.nextFrame(), solid(kRedPixel, 12));
    EXPECT_EQ(rig.nextFrame(), solid(kBluePixel, 10));
}

TEST_P(ClassicTpg, SoftwareResetTearsTheFrameAndRestoresTheRegisters)
{
    rig.write(0x0c, 1);
    rig.write(0, 3);
    ASSERT_TRUE(rig.runLines(2));
    rig.write(0, 0x80000003);
    EXPECT_FALSE(rig.runLines(1));
    EXPECT_FALSE(rig.model.interrupting());
    EXPECT_EQ(rig.read(0x04), 0U);
    EXPECT_EQ(rig.read(0x20), 0x04380780U);

    // Version 4 stays in reset. Linux never clears the bit of the later ones.
    const bool held = GetParam() == 4;
    rig.write(0x100, kBlue);
    EXPECT_EQ(rig.read(0), held ? 0x80000000 : 0);
    EXPECT_EQ(rig.read(0x100), held ? 0 : kBlue);
    rig.write(0, 3);
    ASSERT_TRUE(rig.runLines(1));
    EXPECT_EQ(rig.shape, "^4 4 ^1920 ");
}

TEST_P(ClassicTpg, FrameSyncResetLetsTheFrameEndAndClearsItself)
{
    rig.write(0, 3);
    ASSERT_TRUE(rig.runLines(1));
    rig.write(0, 0x40000003);
    EXPECT_EQ(rig.read(0), 0x40000003U);
    EXPECT_EQ(rig.nextFrame(), solid(kRedPixel, 12));
    EXPECT_EQ(rig.read(0), 0U);
    EXPECT_EQ(rig.read(0x100), 0U);
    EXPECT_FALSE(rig.runLines(1));
}

TEST_P(ClassicTpg, FrameSyncResetIsImmediateBetweenFrames)
{
    rig.write(0, 3);
    ASSERT_FALSE(rig.nextFrame().empty());
    rig.write(0, 0x40000003);
    EXPECT_EQ(rig.read(0), 0U);
    EXPECT_EQ(rig.read(0x20), 0x04380780U);
}

TEST_P(ClassicTpg, StatusBitsStayUntilEachIsClearedAndInterruptIfEnabled)
{
    rig.write(0x0c, 2);
    rig.write(0, 3);
    ASSERT_TRUE(rig.runLines(1));
    EXPECT_EQ(rig.read(0x04), 1U);
    EXPECT_FALSE(rig.model.interrupting());
    EXPECT_EQ(rig.model.access().interrupt.wait(1ms), WaitResult::Done);
    EXPECT_EQ(rig.scheduler.now(), 120ns);
    rig.write(0x04, 0);
    EXPECT_EQ(rig.read(0x04), 3U);
    rig.write(0x04, 2);
    EXPECT_EQ(rig.read(0x04), 1U);
    EXPECT_FALSE(rig.model.interrupting());
    rig.write(0x0c, 1);
    EXPECT_TRUE(rig.model.interrupting());
}

TEST_P(ClassicTpg, ASizeThatMakesNoPictureStopsItUntilItIsMended)
{
    for (const uint32_t size : {0x00030000, 0x00000004, 0x00031e01, 0x1e010004}) {
        rig.write(0x20, size);
        rig.write(0, 3);
        EXPECT_FALSE(rig.runLines(1)) << size;
    }
    rig.write(0x20, 0x00030004);
    EXPECT_EQ(rig.nextFrame(), solid(kRedPixel, 12));
}

TEST_P(ClassicTpg, APatternThatTheVersionLacksIsBlack)
{
    rig.write(0x100, GetParam() == 4 ? 14 : 13);
    rig.write(0, 3);
    EXPECT_EQ(rig.nextFrame(), Bytes(36, 0));
}

TEST_P(ClassicTpg, BackPressureDelaysLinesAndLosesNone)
{
    rig.write(0, 3);
    ASSERT_TRUE(rig.runLines(1));
    rig.ready = false;
    rig.runFor(1us);
    EXPECT_EQ(rig.read(0x04), 1U);
    rig.ready = true;
    EXPECT_EQ(rig.nextFrame(), solid(kRedPixel, 12));
}

TEST_P(ClassicTpg, IsPacedByAPeriodOrByFrameSync)
{
    rig.model.setFramePeriod(1us);
    rig.write(0, 3);
    rig.runFor(2500ns);
    rig.model.requireFrameSync(true);
    rig.runFor(2500ns);
    rig.model.frameSync();
    rig.runFor(5us);
    EXPECT_THAT(rig.starts, testing::ElementsAre(40ns, 1040ns, 2040ns, 5040ns));
}

/// Red frames of 4x3.
class HlsTpg : public testing::TestWithParam<unsigned> {
protected:
    HlsTpg()
    {
        rig.write(0x10, 3);
        rig.write(0x18, 4);
        rig.write(0x20, kRed);
    }

    TpgRig rig{tpgConfig(GetParam())};
};
INSTANTIATE_TEST_SUITE_P(EachVersion, HlsTpg, testing::Values(7, 8));

TEST_P(HlsTpg, StartMakesOneFrameAndDoneClearsWhenItIsRead)
{
    EXPECT_FALSE(rig.runLines(1));
    rig.write(0, 1);
    rig.write(0, 0); // Only the core clears AP_START.
    EXPECT_EQ(rig.read(0), 0x1U);
    EXPECT_EQ(rig.nextFrame(), solid(kRedPixel, 12));
    EXPECT_FALSE(rig.runLines(1));
    EXPECT_EQ(rig.read(0), 0xeU);
    EXPECT_EQ(rig.read(0), 0x4U);
}

TEST_P(HlsTpg, RestartsWithTheRegistersAsTheyThenAreUntilToldNotTo)
{
    rig.write(0, 0x81);
    ASSERT_TRUE(rig.runLines(1));
    rig.write(0x20, kBlue);
    EXPECT_EQ(rig.nextFrame(), solid(kRedPixel, 12));
    ASSERT_TRUE(rig.runLines(1));
    rig.write(0, 0);
    EXPECT_EQ(rig.nextFrame(), solid(kBluePixel, 12));
    EXPECT_FALSE(rig.runLines(1));
}

TEST_P(HlsTpg, AnInterruptNeedsBothEnablesAndItsStatusToggles)
{
    rig.write(0, 0x81);
    ASSERT_FALSE(rig.nextFrame().empty());
    EXPECT_EQ(rig.read(0x0c), 0U);
    rig.write(0x08, 1);
    ASSERT_FALSE(rig.nextFrame().empty());
    EXPECT_EQ(rig.read(0x0c), 1U);
    EXPECT_FALSE(rig.model.interrupting());
    rig.write(0x04, 1);
    EXPECT_TRUE(rig.model.interrupting());
    rig.write(0x0c, 1);
    EXPECT_FALSE(rig.model.interrupting());
    rig.write(0x0c, 2);
    EXPECT_EQ(rig.read(0x0c), 2U);
}

TEST_P(HlsTpg, AnUnknownColourFormatMakesNoPicture)
{
    rig.write(0x40, 4);
    rig.write(0, 0x81);
    EXPECT_FALSE(rig.runLines(1));
}

} // namespace
} // namespace axv::test
