#include <algorithm>

#include <gmock/gmock.h>

#include "tests/elements/pipeline.h"

// vdmasink's frame buffer. Each input frame is one grey, its number, so every line tells its frame.

namespace axv::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr size_t kWidth = 16;

struct Shown {
    Observed seen;
    std::vector<int> frames;                          // Of each refresh's first line.
    std::vector<std::pair<uint64_t, uint64_t>> tears; // Refresh and line.
    uint64_t repeats;
    uint64_t drops;
};

Shown show(unsigned frames, unsigned rate, std::string_view properties)
{
    Pipeline pipeline("tpgsrc num-buffers={} pattern=temporal-ramp motion=true motion-speed=1 ! "
                      "video/x-raw,format=GBR,width={},height=100,framerate={}/1 ! "
                      "vdmasink name=sink link=l {} axistreamsrc link=l ! fakesink name=out",
                      frames, kWidth, rate, properties);
    Shown shown{
        pipeline.run(), {}, {}, pipeline.stat("sink", "repeats"), pipeline.stat("sink", "drops")};
    for (const Captured& frame : shown.seen.frames()) {
        shown.frames.push_back(frame.bytes[0]);
        for (size_t line = 1; line < 100; ++line) {
            if (frame.bytes[line * kWidth] != frame.bytes[0]) {
                shown.tears.emplace_back(frame.offset, line);
                break;
            }
        }
    }
    return shown;
}

TEST(RefreshRate, TwiceTheRateShowsEachFrameTwice)
{
    const Shown shown = show(3, 30, "refresh-rate=60/1");
    EXPECT_THAT(shown.frames, ElementsAre(0, 0, 1, 1, 2, 2));
    EXPECT_EQ(shown.repeats, 3U);
    EXPECT_THAT(shown.seen.frames().at(0).caps, HasSubstr("framerate=(fraction)60/1"));
    EXPECT_EQ(shown.seen.frames().at(3).pts, 50 * GST_MSECOND);
}

TEST(RefreshRate, HalfTheRateDropsEveryOtherFrame)
{
    const Shown shown = show(8, 60, "refresh-rate=30/1");
    EXPECT_THAT(shown.frames, ElementsAre(0, 2, 4, 6));
    EXPECT_EQ(shown.drops, 3U);
    EXPECT_THAT(shown.tears, IsEmpty());
}

TEST(RefreshRate, FieldCase7OneStoreTearsOnTheLineThatIsReported)
{
    const Shown shown = show(12, 30, "refresh-rate=50/1 frame-stores=1");
    std::vector<std::pair<uint64_t, uint64_t>> reported;
    for (const Fault& fault : shown.seen.faults) {
        EXPECT_EQ(fault.kind, FaultKind::FrameTorn);
        reported.emplace_back(*fault.frame, *fault.line);
    }
    EXPECT_THAT(shown.tears, testing::Not(IsEmpty()));
    EXPECT_EQ(reported, shown.tears);
    EXPECT_THAT(shown.seen.warnings, Contains(HasSubstr("needs three frame stores")));
    EXPECT_EQ(show(12, 30, "refresh-rate=50/1 frame-stores=1").seen.pictures(),
              shown.seen.pictures());
}

TEST(RefreshRate, FieldCase7ThreeStoresNeverTear)
{
    const Shown shown = show(12, 30, "refresh-rate=50/1");
    EXPECT_EQ(shown.frames.size(), 20U);
    EXPECT_TRUE(std::is_sorted(shown.frames.begin(), shown.frames.end()));
    EXPECT_THAT(shown.tears, IsEmpty());
    EXPECT_THAT(shown.seen.faults, IsEmpty());
    EXPECT_THAT(shown.seen.warnings, IsEmpty());
}

TEST(RefreshRate, AFixedDelayAtEqualRatesShowsEachFrameOnce)
{
    EXPECT_THAT(show(5, 30, "refresh-rate=30/1 genlock=fixed frame-stores=4 frame-delay=2").frames,
                ElementsAre(0, 1, 2, 3, 4));
}

TEST(RefreshRate, ShowsTheLastFrameOfOneSizeBeforeTheFirstOfTheNext)
{
    const Observed seen = Pipeline("tpgsrc num-buffers=2 ! video/x-raw,width=8,height=4 ! c. "
                                   "tpgsrc num-buffers=1 ! video/x-raw,width=16,height=2 ! c. "
                                   "concat name=c ! vdmasink link=l refresh-rate=60/1 "
                                   "axistreamsrc link=l ! fakesink name=out")
                              .run();
    EXPECT_THAT(seen.summary(), IsEmpty());
    ASSERT_EQ(seen.frames().size(), 6U);
    EXPECT_THAT(seen.frames()[3].caps, HasSubstr("width=(int)8"));
    EXPECT_THAT(seen.frames()[4].caps, HasSubstr("width=(int)16"));
}

TEST(RefreshRate, RefusesWhatNoVdmaCanDo)
{
    EXPECT_THAT(show(1, 30, "refresh-rate=30/1 genlock=fixed frame-delay=4").seen.errors,
                Contains(HasSubstr("at most 3, not 4")));
    EXPECT_THAT(Pipeline("tpgsrc num-buffers=1 ! video/x-raw,interlace-mode=interleaved ! vdmasink "
                         "refresh-rate=50/1")
                    .run()
                    .errors,
                Contains(HasSubstr("needs progressive video")));
}

} // namespace
} // namespace axv::test
