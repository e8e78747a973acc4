#include <random>
#include <sstream>

#include <gmock/gmock.h>

#include "tests/support/error_of.h"
#include "tests/unit/cores/tpg_rig.h"

// The generator's stream input, with PG103's rules for recovery.

namespace axv::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

/// False if the core held TREADY low throughout.
bool offer(TpgRig& rig, const StreamEvent& event)
{
    for (int attempt = 0; attempt < 4; ++attempt) {
        const bool taken = rig.model.input().put(event) == Flow::Ok;
        rig.runFor(100ns);
        if (taken)
            return true;
    }
    return false;
}

bool offerRun(TpgRig& rig, size_t beats, bool sof, bool eol, uint8_t fill = 0x55)
{
    const Bytes data(beats * rig.config.bus.beatBytes(), fill);
    return offer(
        rig, Run{.data = data, .beats = beats, .user = sof ? kUserSof : uint8_t{0}, .last = eol});
}

/// Runs, such as "^4 2+ 2": '^' is SOF, and '+' is no EOL.
void feed(TpgRig& rig, const std::string& runs)
{
    std::istringstream words(runs);
    for (std::string word; words >> word;) {
        const bool sof = word.front() == '^';
        ASSERT_TRUE(offerRun(rig, std::stoul(word.substr(sof)), sof, word.back() != '+')) << word;
    }
}

/// Set to pass frames of 4x3.
void passThrough(TpgRig& rig)
{
    using Writes = std::vector<std::pair<uint32_t, uint32_t>>;
    for (const auto& [offset, value] : rig.config.isHls()
                                           ? Writes{{0x10, 3}, {0x18, 4}, {0x98, 1}, {0, 0x81}}
                                           : Writes{{0x20, 0x00030004}, {0x0c, 0x10000}, {0, 3}})
        rig.write(offset, value);
}

class TpgInput : public testing::TestWithParam<unsigned> {
protected:
    TpgRig rig{tpgConfig(GetParam(), "RGB", true)};
};
INSTANTIATE_TEST_SUITE_P(EachVersion, TpgInput, testing::Values(4, 5, 6, 7, 8));

TEST_P(TpgInput, RecoversFromEachFramingErrorAndNotesIt)
{
    struct Case {
        const char* in;
        const char* out;
        uint32_t error;
    };
    for (const Case& each : {
             Case{"^4 4 4", "^4 4 4 |", 0},
             Case{"4 2 ^1+ 3 2+ 2 4", "^4 4 4 |", 0}, // Joined in mid-frame, and split anyhow.
             Case{"^4 3 4", "^4 3 4 |", 1},
             Case{"^4 5 4", "^4 4 4 |", 2},
             Case{"^4 4+ 4 4", "^4 4 4 |", 2},
             Case{"^4 4 9", "^4 4 4 |", 2},
             Case{"^4 4", "^4 4 ", 4},
             Case{"^4 2+", "^4 2+", 4},
             Case{"^4 4 4 4 4", "^4 4 4 |", 8},
             Case{"^4 4 3 4", "^4 4 3 |", 9},
         }) {
        SCOPED_TRACE(each.in);
        rig.model.holdInReset(true);
        rig.model.holdInReset(false);
        rig.shape.clear();
        passThrough(rig);
        feed(rig, std::string(each.in) + " ^4 4 4");
        EXPECT_EQ(rig.shape, std::string(each.out) + "^4 4 4 |");
        EXPECT_EQ(rig.frames.back(), Bytes(36, 0x55));
        if (rig.config.isHls())
            continue;
        EXPECT_EQ(rig.read(0x08), each.error);
        EXPECT_EQ(rig.read(0x04), each.error != 0 ? 0x10003U : 0x3U);
        EXPECT_EQ(rig.model.interrupting(), each.error != 0);
    }
}

TEST_P(TpgInput, IsNotTakenUntilTheCoreRunsNorWhileItsOutputIsBlocked)
{
    EXPECT_FALSE(offerRun(rig, 4, true, true));
    EXPECT_THAT(rig.model.input().whyBlocked(), HasSubstr("not started"));
    passThrough(rig);
    rig.ready = false;
    feed(rig, "^4");
    EXPECT_FALSE(offerRun(rig, 4, false, true));
    EXPECT_THAT(rig.model.input().whyBlocked(), HasSubstr("output is blocked"));
    rig.ready = true;
    feed(rig, "4 4");
    EXPECT_EQ(rig.shape, "^4 4 4 |");
}

TEST_P(TpgInput, AGapIsNoErrorAndNothingIsJoinedAcrossIt)
{
    passThrough(rig);
    feed(rig, "^4 2+");
    ASSERT_TRUE(offer(rig, Gap{}));
    feed(rig, "2 4 ^4 4 4");
    EXPECT_EQ(rig.shape, "^4 2+^4 4 4 |");
    EXPECT_THAT(rig.driver.takeFaults(), testing::IsEmpty());
}

TEST_P(TpgInput, GetsTheOverlays)
{
    const PatternSettings settings{.pattern = Pattern::Passthrough,
                                   .box = true,
                                   .boxSize = 9,
                                   .boxColor = 0x123456,
                                   .mask = 2};
    rig.driver.start(tpgVideo(), settings);
    for (int line = 0; line < 64; ++line)
        ASSERT_TRUE(offerRun(rig, 64, line == 0, true));
    EXPECT_THAT(rig.frames, ElementsAre(rig.plain(tpgVideo(), settings, 0, 0x55)));
    ASSERT_EQ(rig.partial.size(), 64U * 64 * 3);
    EXPECT_EQ(Bytes(&rig.partial[24], &rig.partial[30]), (Bytes{0, 0x56, 0x12, 0, 0x55, 0x55}));
}

TEST_P(TpgInput, PacesAPatternOnlyOnVersion4)
{
    rig.driver.start(tpgVideo(), {});
    const bool paced = GetParam() == 4;
    EXPECT_EQ(rig.runLines(1), !paced);
    for (int line = 0; line < 64; ++line)
        ASSERT_EQ(offerRun(rig, 64, line == 0, true), paced);
    EXPECT_EQ(paced ? rig.partial : rig.nextFrame(), rig.plain(tpgVideo(), {}, 0));
}

TEST_P(TpgInput, RefusesBeatsOfAnotherWidth)
{
    passThrough(rig);
    const Bytes data(8);
    EXPECT_THAT(errorOf([&] { offer(rig, axv::Run{.data = data, .beats = 4}); }),
                HasSubstr("beats of 3 bytes"));
}

TEST(TpgWindow, ShowsTheInputWhateverThePattern)
{
    for (const unsigned version : {7U, 8U}) {
        TpgRig rig(tpgConfig(version, "RGB", true));
        // Solid black, and a window of columns 1 and 2 in the middle line.
        for (const auto& [offset, value] :
             {std::pair{0x20U, 7U}, {0xa0, 1}, {0xa8, 1}, {0xb0, 3}, {0xb8, 2}})
            rig.write(offset, value);
        passThrough(rig);
        feed(rig, "^4 4 4");
        Bytes expected(size_t{4} * 3 * 3, 0);
        std::fill_n(&expected[15], 6, 0x55);
        EXPECT_THAT(rig.frames, ElementsAre(expected));
    }
}

TEST(TpgErrors, AreClearedOneByOne)
{
    TpgRig rig(tpgConfig(6, "RGB", true));
    passThrough(rig);
    feed(rig, "^3 5 ^4 4 4 4");
    rig.write(0x08, 0);
    EXPECT_EQ(rig.read(0x08), 0xfU);
    rig.write(0x08, 0x5);
    EXPECT_EQ(rig.read(0x08), 0xaU);
    EXPECT_TRUE(rig.model.interrupting());
    rig.write(0x04, 0x10000);
    EXPECT_FALSE(rig.model.interrupting());
}

TEST(TpgErrors, BecomeNamedFaultsOnce)
{
    TpgRig rig(tpgConfig(6, "RGB", true));
    passThrough(rig);
    feed(rig, "^3 5 ^4 4 4 4");
    const auto is = [](FaultKind kind, uint64_t expected) {
        return AllOf(testing::Field(&Fault::kind, kind),
                     testing::Field(&Fault::expected, expected));
    };
    EXPECT_THAT(rig.driver.takeFaults(),
                ElementsAre(is(FaultKind::EolEarly, 4), is(FaultKind::EolLate, 4),
                            is(FaultKind::SofEarly, 3), is(FaultKind::SofLate, 3)));
    EXPECT_THAT(rig.driver.takeFaults(), testing::IsEmpty());
}

TEST(TpgWithoutInput, PassesZerosWhichAreGreenInYuv)
{
    TpgRig rig(tpgConfig(4, "YUY2"));
    passThrough(rig);
    EXPECT_EQ(rig.nextFrame(), Bytes(24, 0));
}

/// One write, stream event or wait. Sizes stay small and the core mostly runs, so that it draws.
void actAtRandom(TpgRig& rig, std::mt19937& random)
{
    const auto below = [&](uint32_t limit) { return static_cast<uint32_t>(random() % limit); };
    const auto any = [&] { return static_cast<uint32_t>(random()) >> below(32); };
    const bool hls = rig.config.isHls();
    const uint32_t action = below(16);
    if (action == 0) {
        rig.write(0, below(8) == 0 ? any() : hls ? 0x81 : 3);
    } else if (action == 1) {
        rig.write(hls ? 0x10 + 8 * below(2) : 0x20, below(12) | below(6) << 16);
    } else if (action == 2) {
        rig.write(hls ? 0x20 + 8 * below(24) : 0x100 + 4 * below(10), below(4));
    } else if (action < 5) {
        const uint32_t offset = hls ? 0x20 + 8 * below(24) : 0x100 + 4 * below(10);
        rig.write(below(8) == 0 ? below(0x140) : offset, any());
    } else if (action == 5) {
        rig.ready = below(4) != 0;
        rig.model.holdInReset(below(64) == 0);
    } else if (action == 6) {
        offer(rig, Gap{});
    } else {
        offerRun(rig, 1 + below(14), below(5) == 0, below(4) != 0);
    }
}

TEST(TpgModel, SurvivesRandomWritesAndStreamsAndThenDrawsAsEver)
{
    std::mt19937 random(103);
    for (const auto& [version, pixels] :
         {std::pair{4U, "YUY2"}, {5U, "GRAY8"}, {6U, "NV12"}, {7U, "GBR_10LE"}, {8U, "RGB"}}) {
        SCOPED_TRACE(version);
        TpgConfig config =
            tpgConfig(version, pixels, true, {.pixelsPerClock = version == 8 ? 4U : 1U});
        config.maxWidth = config.maxHeight = 64;
        TpgRig rig(config);
        for (int i = 0; i < 4000; ++i)
            actAtRandom(rig, random);
        EXPECT_GT(rig.frames.size(), 20U); // The abuse must get as far as pictures.

        rig.ready = true;
        rig.model.holdInReset(false);
        const VideoFormat video = tpgVideo(pixels);
        rig.driver.start(video, {});
        rig.frames.clear();
        for (int line = 0; line < 64 && config.version == 4; ++line)
            offerRun(rig, 64, line == 0, true);
        rig.runFor(50us);
        ASSERT_FALSE(rig.frames.empty());
        EXPECT_EQ(rig.frames[0], rig.plain(video, {}, 0));
    }
}

} // namespace
} // namespace axv::test
