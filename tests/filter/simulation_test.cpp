// Designs that work, and designs that fail while they run.

#include <algorithm>
#include <numeric>

#include "tests/filter/filter_test.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

std::vector<Bytes> plus(std::vector<Bytes> frames, unsigned offset)
{
    for (Bytes& frame : frames) {
        for (uint8_t& pixel : frame)
            pixel = static_cast<uint8_t>(pixel + offset);
    }
    return frames;
}

/// Every `step`th byte of each frame, from `first` on.
std::vector<Bytes> thinned(const std::vector<Bytes>& frames, size_t first, size_t step)
{
    std::vector<Bytes> result;
    for (const Bytes& frame : frames) {
        Bytes& kept = result.emplace_back();
        for (size_t at = first; at < frame.size(); at += step)
            kept.push_back(frame[at]);
    }
    return result;
}

TEST(Simulation, SaysWhatItBoundAndWhatItLeftLow)
{
    const Observed seen = run(through(kMoody + " ports=entry=0"));
    ASSERT_TRUE(isClean(seen));
    EXPECT_EQ(seen.pictures(), seen.pictures("in"));
    EXPECT_THAT(seen.announcements,
                Contains(AllOf(HasSubstr("input 'stream_in' (8 bits)"),
                               HasSubstr("output 'stream_out' (8 bits)"), HasSubstr("clock ap_clk"),
                               HasSubstr("active-low reset ap_rst_n"), HasSubstr("aclken"),
                               HasSubstr("left low, which ports can set: mode[3:0]."))));
}

TEST(Simulation, WritesRegistersInOrderAndReadsARomBesideTheSource)
{
    const Observed seen = run(through(kMoody + " registers=0x10=100,0x14=8'h07 ports=entry=0b10"));
    ASSERT_TRUE(isClean(seen));
    EXPECT_EQ(seen.pictures(), plus(seen.pictures("in"), 100 + 7 + 10));
}

TEST(Simulation, RefusesRegistersAndPortsThatCannotBeSet)
{
    const auto with = [](const char* properties) {
        return run(through(kMoody + " " + properties));
    };
    EXPECT_TRUE(failsWith(with("registers=0x10=1,0x20=1"), {"0x20", "SLVERR"}));
    EXPECT_TRUE(failsWith(with("registers=0x30=1"), {"blocked", "0x30"}));
    EXPECT_TRUE(failsWith(with("registers=0x40=1"), {"0x40", "6 bits"}));
    EXPECT_TRUE(failsWith(with("registers=0x10=0x100000000"), {"32 bits"}));
    EXPECT_TRUE(failsWith(with("registers=0x10"), {"registers", "0x10=2"}));
    EXPECT_TRUE(failsWith(with("ports=enable=1"), {"'enable'", "mode[3:0]"}));
    EXPECT_TRUE(failsWith(with("ports=mode=16"), {"'mode'", "4 bits"}));
    EXPECT_TRUE(failsWith(with("ports=mode=on"), {"'on'", "number"}));
    EXPECT_TRUE(failsWith(with("ports=stream_in_TVALID=1"), {"driven already"}));
    EXPECT_TRUE(failsWith(run(through(kSobel + " registers=0=1")), {"AXI4-Lite", "'sobel'"}));
}

TEST(Simulation, LetsTheWidthOfTdataChooseTheFormat)
{
    const Observed seen = run(through(kMoody, 1, "video/x-raw,width=64,height=4"));
    ASSERT_TRUE(isClean(seen));
    EXPECT_THAT(seen.frames("in").at(0).caps, HasSubstr("GRAY8"));
    EXPECT_TRUE(failsWith(run(through(kMoody, 1, kSmall)), {"8 bits", "RGB", "24"}));
    EXPECT_THAT(run(through(kFifo)).warnings, ElementsAre(HasSubstr("pixels-per-clock")));
    EXPECT_TRUE(isClean(run(through(kFifo + " tdata-width=24"))));
}

TEST(Simulation, CarriesWideBusesAndIntelsProtocols)
{
    const std::string wide =
        kFifo + " parameters=WIDTH=96,USER_WIDTH=2 pixels-per-clock=4 stall=0.4";
    for (const char* protocol :
         {"xilinx", "intel-lite", "intel-full", "intel-full back-to-back=1"}) {
        for (const char* scan : {"progressive", "interleaved"}) {
            SCOPED_TRACE(fmt::format("{} {}", protocol, scan));
            const Observed seen = run(through(
                fmt::format("{} protocol={}", wide, protocol), 3,
                fmt::format("video/x-raw,format=RGB,width=30,height=4,interlace-mode={}", scan)));
            ASSERT_TRUE(isClean(seen));
            EXPECT_EQ(seen.pictures(), seen.pictures("in"));
        }
    }
    EXPECT_TRUE(failsWith(run(through(kFifo + " protocol=intel-full")), {"TUSER[1]"}));
}

TEST(Simulation, GivesAnotherFormatFromPortsWithoutTreadyOrTuser)
{
    const std::string green = rtlAt("tests/filter/rtl/green.v");
    const Observed seen =
        run(through(green + " signals=tdata=colour,tdata=grey stall=0.5", 3, kSmall));
    ASSERT_TRUE(isClean(seen));
    EXPECT_THAT(seen.frames().at(0).caps, HasSubstr("GRAY8"));
    // UG934 puts green lowest.
    EXPECT_EQ(seen.pictures(), thinned(seen.pictures("in"), 1, 3));
    EXPECT_TRUE(failsWith(run(through(green, 3, kSmall)), {"no tdata", "colour[23:0]", "unused"}));
}

TEST(Simulation, GivesAnotherSizeIfDownstreamFixesIt)
{
    const Observed seen = run(through(kMoody + " ports=mode=10 ! video/x-raw,width=32"));
    ASSERT_TRUE(isClean(seen));
    EXPECT_EQ(seen.pictures(), thinned(seen.pictures("in"), 1, 2));

    const Fault unexpected = run(through(kMoody + " ports=mode=10")).faults.at(0);
    EXPECT_EQ(unexpected.kind, FaultKind::EolEarly);
    EXPECT_EQ(unexpected.observed, 32U);
}

TEST(Simulation, DrainsHeldLinesAndFramesWithoutAddingAny)
{
    for (const std::string& core :
         {kSobel, kSobel + " back-to-back=true", kMoody + " ports=mode=9"}) {
        for (const unsigned frames : {1U, 3U}) {
            const Observed seen = run(through(core + " stall=0.3", frames));
            EXPECT_TRUE(isClean(seen)) << core;
            ASSERT_EQ(seen.frames().size(), frames) << core;
            EXPECT_EQ(seen.frames().back().pts, seen.frames("in").back().pts);
        }
    }
    const Observed delayed = run(through(kMoody + " ports=mode=9"));
    EXPECT_EQ(delayed.pictures(), delayed.pictures("in"));
}

TEST(Simulation, ReportsFramesThatWereSwallowed)
{
    const Observed seen = run(through(kMoody + " ports=mode=8", 5));
    const std::vector<Bytes> sent = seen.pictures("in");
    EXPECT_TRUE(seen.eos);
    EXPECT_EQ(seen.pictures(), std::vector(sent.begin() + 2, sent.end()));
    EXPECT_THAT(each(seen, &Captured::offset), ElementsAre(0, 1, 2));
    ASSERT_EQ(seen.faults.size(), 1U);
    EXPECT_EQ(seen.faults[0].kind, FaultKind::FrameDropped);
    EXPECT_EQ(seen.faults[0].expected, 5U);
    EXPECT_EQ(seen.faults[0].observed, 3U);
}

struct Figures {
    uint64_t cycles, perFrame, latency, clock;
};

Figures figuresOf(const std::string& line)
{
    Pipeline pipeline("{}", line);
    EXPECT_TRUE(isClean(pipeline.run()));
    return {pipeline.stat("f", "cycles"), pipeline.stat("f", "cycles-per-frame"),
            pipeline.stat("f", "latency-cycles"), pipeline.stat("f", "min-clock-hz")};
}

TEST(Simulation, CountsCycles)
{
    const Figures plain = figuresOf(through(kMoody));
    EXPECT_EQ(plain.perFrame, 256U);
    EXPECT_EQ(plain.latency, 1U);
    EXPECT_EQ(plain.clock, 256U * 30);
    // Ten cycles after each of four lines.
    EXPECT_EQ(figuresOf(through(kMoody + " ports=mode=12")).perFrame, 296U);
    EXPECT_EQ(figuresOf(through(kMoody + " ports=mode=12 back-to-back=true")).perFrame, 296U);
    // A line, a pixel and the output register.
    const Figures sobel = figuresOf(through(kSobel));
    EXPECT_EQ(sobel.latency, 66U);
    EXPECT_EQ(sobel.perFrame, 256U);
}

TEST(Simulation, StallsAsOftenAsAskedAndAsTheSeedSays)
{
    const auto with = [](int seed) {
        return figuresOf(through(fmt::format("{} stall=0.5 seed={}", kFifo, seed), 2,
                                 "video/x-raw,format=RGB,width=100,height=100"));
    };
    const Figures first = with(1);
    EXPECT_EQ(first.cycles, with(1).cycles);
    EXPECT_NE(first.cycles, with(2).cycles);
    // Half the rate, and a little less when the FIFO runs full or empty.
    EXPECT_GT(first.perFrame, 19500U);
    EXPECT_LT(first.perFrame, 22000U);
}

// Simulating real frames must be quick enough for every commit. The benchmark has the speed.
TEST(Simulation, SpendsOnTenVgaFramesNoMoreCyclesThanTheyHavePixels)
{
    Pipeline pipeline("tpgsrc backend=emulation num-buffers=10 pattern=zone-plate motion=true ! "
                      "framestamp ! axistreamfilter name=f {} ! framecheck expected-frames=10 ! "
                      "fakesink",
                      kFifo);
    EXPECT_TRUE(isClean(pipeline.run()));
    EXPECT_EQ(pipeline.stat("f", "cycles-per-frame"), 640U * 480);
    EXPECT_LT(pipeline.stat("f", "cycles"), 10U * 640 * 480 + 1000);
}

/// The run ends in an error with `words`, after one fault of that kind.
void expectFailure(const Observed& seen, FaultKind kind,
                   std::initializer_list<std::string_view> words)
{
    EXPECT_TRUE(failsWith(seen, words));
    ASSERT_EQ(seen.faults.size(), 1U);
    EXPECT_EQ(seen.faults[0].kind, kind);
}

Observed inMode(int mode, unsigned frames = 4)
{
    return run(through(fmt::format("{} timeout-ms=100 ports=mode={}", kMoody, mode), frames));
}

TEST(Simulation, SaysWhichSideStalledAndWhen)
{
    const Observed blocked = inMode(1);
    expectFailure(blocked, FaultKind::Blocked, {"input", "after 300 beats", "entry[1:0]"});
    EXPECT_EQ(blocked.frames().size(), 1U);
    expectFailure(inMode(2), FaultKind::NoData, {"output", "after 0 beats", "1024 beats"});
    expectFailure(inMode(2, 1'000'000), FaultKind::NoData, {"output", "after 0 beats"});
    expectFailure(inMode(5), FaultKind::Blocked, {"hangs", "300 beats in"});
    expectFailure(inMode(11), FaultKind::Blocked, {"input", "after 0 beats"});
    expectFailure(run(through(kMoody + " stall=1 timeout-ms=100")), FaultKind::Blocked,
                  {"stall=1"});
}

TEST(Simulation, OutlivesADesignThatStopsOrCrashes)
{
    const Observed fatal = inMode(3);
    expectFailure(fatal, FaultKind::RtlAssertion, {"moody.v:", "pixel 300 is bad", "frame 1"});
    EXPECT_EQ(fatal.frames().size(), 1U);
    expectFailure(inMode(4), FaultKind::RtlAssertion, {"moody.v:", "$stop"});
    expectFailure(inMode(6), FaultKind::RtlAssertion, {"crashed", "signal", "300 beats in"});
    expectFailure(inMode(7), FaultKind::RtlAssertion, {"moody.v:", "$finish"});
}

TEST(Simulation, DoesNotBlameADesignForASlowPipeline)
{
    const Observed seen =
        run(fmt::format("tpgsrc backend=emulation num-buffers=3 ! {} ! identity sleep-time=150000 "
                        "! axistreamfilter "
                        "{} timeout-ms=50 ! identity sleep-time=150000 ! fakesink name=out",
                        kGrey, kSobel));
    EXPECT_TRUE(isClean(seen));
    EXPECT_EQ(seen.frames().size(), 3U);
}

Observed generate(std::string_view rest)
{
    return run(fmt::format("axistreamsrc {} {} ! fakesink name=out", kRamp, rest));
}

TEST(Generator, IsMeasuredAndStalled)
{
    const Observed seen = generate("num-buffers=3 stall=0.4");
    ASSERT_TRUE(isClean(seen));
    EXPECT_THAT(seen.frames().at(0).caps,
                AllOf(HasSubstr("GRAY8"), HasSubstr("width=(int)16"), HasSubstr("height=(int)4")));
    Bytes third(64);
    std::iota(third.begin(), third.end(), 128);
    EXPECT_EQ(seen.pictures().at(2), third);
    EXPECT_EQ(
        figuresOf(fmt::format("axistreamsrc name=f {} num-buffers=3 ! fakesink", kRamp)).clock,
        64U * 30);
}

TEST(Generator, EndsItsStreamWithFinish)
{
    const Observed seen = generate("ports=mode=3");
    EXPECT_TRUE(isClean(seen));
    EXPECT_EQ(seen.frames().size(), 3U);
}

TEST(Generator, FailsIfItGivesNoFrames)
{
    EXPECT_TRUE(failsWith(generate("ports=mode=1 timeout-ms=100"), {"no-data", "after 0 beats"}));
    EXPECT_TRUE(failsWith(generate("ports=mode=2 timeout-ms=100"), {"no-sof"}));
}

TEST(Generator, ThatIgnoresTreadyIsCaughtOnlyByStalls)
{
    const char* caps = "! video/x-raw,width=16,height=4";
    EXPECT_TRUE(isClean(generate(fmt::format("ports=mode=4 num-buffers=3 {}", caps))));
    const Observed stalled = generate(fmt::format("ports=mode=4 num-buffers=3 stall=0.2 {}", caps));
    EXPECT_TRUE(std::ranges::any_of(stalled.faults, [](const Fault& fault) {
        return fault.kind == FaultKind::Handshake && fault.message.starts_with("TDATA changed");
    }));
}

} // namespace
} // namespace axv::test
