#include <fmt/format.h>
#include <gmock/gmock.h>

#include "fpga/base/text.h"
#include "fpga/stream/wires/handshake_judge.h"

namespace axv {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

/// Cycles are words: TVALID, TREADY, one digit of data or x, then s for SOF, l for TLAST and r for
/// reset.
struct Judged : TimedEventSink {
    explicit Judged(std::string_view cycles)
    {
        HandshakeJudge judge(
            1, [](Moment at) { return fmt::format("cycle {}", at); }, *this);
        const auto level = [](char letter) {
            return letter == '1' ? Level::High : letter == '0' ? Level::Low : Level::Unknown;
        };
        Moment at = 0;
        for (const std::string_view word : split(cycles, ' ')) {
            const auto has = [&](char flag) { return word.find(flag) != std::string_view::npos; };
            const uint8_t data = word[2] == 'x' ? 0 : word[2] & 15;
            const uint8_t mask = 0x30;
            judge.clock({.valid = level(word[0]),
                         .ready = level(word[1]),
                         .inReset = has('r'),
                         .data = &data,
                         .user = has('s') ? kUserSof : uint8_t{0},
                         .last = has('l'),
                         .unknownData = word[2] == 'x' ? &mask : nullptr},
                        at++);
        }
        judge.flush();
        judge.judgeSilence();
        counts = judge.counts();
    }

    void take(const StreamEvent& event, TimeSpan seen) override
    {
        if (const auto* run = std::get_if<axv::Run>(&event))
            runs.push_back(fmt::format("{}{}{} {}-{}", fmt::join(run->data, ""),
                                       run->startsFrame() ? "s" : "", run->last ? "l" : "",
                                       seen.first, seen.last));
        else
            faults.push_back(toString(std::get<Fault>(event)));
    }

    std::vector<std::string> runs;
    std::vector<std::string> faults;
    HandshakeCounts counts;
};

TEST(HandshakeJudge, MakesRunsOfTheCyclesWithBothHigh)
{
    const Judged judged("xxx 019l 101s 111s 00x 112 103l 103l 113l 114 115s");
    EXPECT_THAT(judged.runs, ElementsAre("123sl 3-8", "4 9-9", "5s 10-10"));
    EXPECT_THAT(judged.faults, IsEmpty());
    EXPECT_EQ(judged.counts.cycles, 11U);
    EXPECT_EQ(judged.counts.beats, 5U);
    EXPECT_EQ(judged.counts.stalls, 3U);
}

TEST(HandshakeJudge, NamesWhatChangedOnceForEachStall)
{
    EXPECT_THAT(Judged("101 102 103 113 104 004 105 115l 106s 116").faults,
                ElementsAre(StartsWith("handshake: TDATA changed from 01 to 02 at cycle 1, while "
                                       "the beat offered at cycle 0"),
                            StartsWith("handshake: TVALID fell at cycle 5"),
                            StartsWith("handshake: TLAST changed at cycle 7"),
                            StartsWith("handshake: TUSER changed at cycle 9")));
    EXPECT_THAT(Judged("111 102 000r x00r 113").faults, IsEmpty());
}

TEST(HandshakeJudge, ReportsUnknownBitsOnceForEachStretch)
{
    EXPECT_THAT(Judged("11x 11x 111 x10 x10 112 1x3 113").faults,
                ElementsAre(HasSubstr("TDATA[5:4] at cycle 0"), HasSubstr("TVALID at cycle 3"),
                            HasSubstr("TREADY at cycle 6")));
}

TEST(HandshakeJudge, SaysWhichSideIsSilent)
{
    EXPECT_THAT(Judged("000 101 101").faults,
                ElementsAre(StartsWith("blocked: The stream is blocked by its sink: TVALID is high "
                                       "in 2 of 3 cycles, from cycle 1 on")));
    EXPECT_THAT(Judged("010 000").faults, ElementsAre(HasSubstr("no-data: The source never")));
    EXPECT_THAT(Judged("x10").faults, ElementsAre(HasSubstr("TVALID is X or Z")));
    EXPECT_THAT(Judged("010 101").faults, IsEmpty());
}

} // namespace
} // namespace axv
