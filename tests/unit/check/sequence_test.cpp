#include <fmt/core.h>
#include <gmock/gmock.h>
#include <malloc.h>

#include "fpga/check/frame_checker.h"
#include "tests/support/recorded_stream.h"
#include "tests/unit/check/raw_picture.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;

/// Frames are numbers, "top|bottom" for a tear, "?" for no stamp, or "first-last".
std::string faultsIn(std::string_view frames, std::optional<uint64_t> expected = std::nullopt)
{
    std::string faults;
    const auto note = [&](const Fault& fault) {
        faults +=
            fmt::format("{}@{}{} ", nameIn(kFaultKindNames, fault.kind).substr(6), *fault.frame,
                        fault.count() > 1 ? fmt::format("x{}", fault.count()) : "");
    };
    SequenceTracker sequence(note);
    if (expected)
        sequence.expect(0);
    for (const std::string_view frame : split(frames, ' ')) {
        if (const auto ends = split(frame, '-'); ends.size() == 2) {
            for (uint64_t next = *parseUnsigned(ends[0]); next <= *parseUnsigned(ends[1]); ++next)
                sequence.addWhole(next);
            continue;
        }
        std::vector<StampRun> runs;
        for (const std::string_view part : split(frame, '|')) {
            if (const auto number = parseUnsigned(part))
                runs.push_back({static_cast<unsigned>(runs.size()), 1, *number});
        }
        if (const auto fault = judgeStamps(runs, sequence).fault)
            note(*fault);
    }
    sequence.finish(expected.value_or(0));
    return faults;
}

TEST(Sequence, NamesEachFaultOnce)
{
    EXPECT_EQ(faultsIn("0 1 2"), "");
    EXPECT_EQ(faultsIn("0 1 4"), "dropped@2 dropped@3 ");
    EXPECT_EQ(faultsIn("0 1 1 1 2"), "repeated@1 repeated@1 ");
    EXPECT_EQ(faultsIn("0 1 2 0 3"), "repeated@0 ");
    EXPECT_EQ(faultsIn("0 1 1 3"), "repeated@1 dropped@2 ");
    EXPECT_EQ(faultsIn("0 2 1 3"), "reordered@1 ");
    EXPECT_EQ(faultsIn("1 0 2"), "reordered@0 ");
    EXPECT_EQ(faultsIn("2 0 3"), "reordered@0 dropped@1 ");
    EXPECT_EQ(faultsIn("0 2-9 1 10"), "reordered@1 ");
    EXPECT_EQ(faultsIn("0 5 1-4 6"), "reordered@5 ");
    EXPECT_EQ(faultsIn("0 50 1-49 51"), "reordered@50 ");
    EXPECT_EQ(faultsIn("0 10 1-3 5-9 11"), "reordered@10 dropped@4 ");
    EXPECT_EQ(faultsIn("0 3 4 1 2 5"), "reordered@1 reordered@2 ");
    EXPECT_EQ(faultsIn("0 2-32 1 33"), "reordered@1 ");
    EXPECT_EQ(faultsIn("0 3 1 4"), "reordered@1 dropped@2 ");
    EXPECT_EQ(faultsIn("0 5000"), "dropped@1x4999 ");
    EXPECT_EQ(faultsIn("0-2000 0-9"), "reordered@0 ");
}

TEST(Sequence, TakesATearForNeitherADropNorARepeat)
{
    for (const char* frames : {"4 4|5 6", "4 5|4 6", "4 5|6 6", "4 6|5 7", "4 4|5 5 6", "4 5|90 6"})
        EXPECT_EQ(faultsIn(frames), "torn@5 ") << frames;
    EXPECT_EQ(faultsIn("4 4|5 5|6 6|7 8"), "torn@5 torn@6 torn@7 ");
    EXPECT_EQ(faultsIn("4 4|5 7"), "torn@5 dropped@6 ");
}

TEST(Sequence, LetsAFrameWithoutAStampStandForOneThatIsMissing)
{
    EXPECT_EQ(faultsIn("0 ? 2"), "");
    EXPECT_EQ(faultsIn("0 ? 3"), "dropped@2 ");
    EXPECT_EQ(faultsIn("? 1 ?", 3), "");
}

TEST(Sequence, MissesTheEndsOnlyIfFramesAreExpected)
{
    EXPECT_EQ(faultsIn("2 3"), "");
    EXPECT_EQ(faultsIn("2 3", 5), "dropped@0 dropped@1 dropped@4 ");
}

TEST(Sequence, CountsOnWhenStampsWrapAround)
{
    EXPECT_EQ(faultsIn("1048574 0 1048575 1 3"), "reordered@1048575 dropped@1048578 ");
}

TEST(Latency, HasExactEndsAndAMedianWithinOnePercent)
{
    LatencyMeter meter;
    EXPECT_FALSE(meter.summary());
    for (int i = 1001; i > 0; --i)
        meter.add(i * i * 1us);
    const LatencySummary summary = *meter.summary();
    EXPECT_EQ(summary.least, 1us);
    EXPECT_EQ(summary.greatest, 1001 * 1001us);
    EXPECT_NEAR(static_cast<double>(summary.median.count()), 501 * 501e3, 501 * 501e1);
}

TEST(StampLog, IsFoundWithoutItsIdOnlyWhileItIsTheOnlyOne)
{
    const auto log = StampLog::open();
    EXPECT_EQ(StampLog::find(0), log);
    const auto other = StampLog::open();
    EXPECT_EQ(StampLog::find(0), nullptr);
    EXPECT_EQ(StampLog::find(other->id()), other);
}

#if defined(__GLIBC__)

struct SilentReports : RecordedReports {
    void fault(const Fault& /*fault*/) override {}
    void count(Tally /*tally*/, uint64_t /*amount*/) override {}
};

// It passes the point where stamps wrap around, too.
TEST(FrameChecker, UsesNoMoreMemoryAfterAMillionFrames)
{
    constexpr uint64_t kFrames = 1'100'000;
    SilentReports reports;
    RawPicture picture(videoOf("GRAY8", 64, 1));
    const FrameView view = picture.view();
    StampWriter writer(picture.format);
    const auto log = StampLog::open();
    FrameChecker checker({.checksums = "/dev/null"}, "check", reports);
    checker.setFormat(picture.format, picture.layout);

    size_t early = 0;
    for (uint64_t frame = 0; frame < kFrames; ++frame) {
        early = frame == 60'000 ? mallinfo2().uordblks + mallinfo2().hblkhd : early;
        if (frame % 50 == 25)
            continue;
        writer.draw(frame, view);
        log->record(frame, StampLog::Clock::now());
        checker.check(view);
    }
    EXPECT_LE(mallinfo2().uordblks + mallinfo2().hblkhd, early + 4096);
    checker.finish(Ending::Whole);
    EXPECT_EQ(checker.report().summary(), "22000 faults in 1078000 frames: 22000 frame-dropped.");
    EXPECT_EQ(checker.report().latency->frames, 1'078'000U);
}

#endif

} // namespace
} // namespace axv::test
