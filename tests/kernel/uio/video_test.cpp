// Pictures through each element, and faults on their way.

#include <fstream>

#include "tests/conformance/conformance.h"
#include "tests/kernel/guest_scenarios.h"
#include "tests/kernel/uio/board.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::Field;
using testing::HasSubstr;
using testing::IsEmpty;

const std::string kMoving = fmt::format("{} backend=emulation", kBusy);

auto isFault(FaultKind kind, const std::string& words)
{
    return AllOf(Field(&Fault::kind, kind), Field(&Fault::message, HasSubstr(words)));
}

uint64_t interruptsOf(std::string_view device)
{
    std::ifstream table("/proc/interrupts");
    for (std::string line; std::getline(table, line);) {
        if (line.find(device) != std::string::npos)
            return std::stoull(line.substr(line.find(':') + 1));
    }
    return 0;
}

std::vector<Bytes> inverted(std::vector<Bytes> pictures)
{
    for (Bytes& picture : pictures)
        std::ranges::transform(picture, picture.begin(), std::bit_not<uint8_t>());
    return pictures;
}

class Uio : public ElementTest {
protected:
    void TearDown() override { controlRig(rig::Control::Signal, 1); }
};

TEST_F(Uio, TpgsrcGivesTheSameBytesAsItsEmulation)
{
    const std::string square = "video/x-raw,format=YUY2,width=64,height=64";
    const std::vector<std::array<std::string, 3>> cases{
        {"yuv", "", "video/x-raw,format=YUY2,width=1280,height=720"},
        {"yuv", "pattern=zone-plate motion=true box=true box-size=8", kYuy2},
        {"yuv", "pattern=tartan", "video/x-raw,format=NV16,width=64,height=48"},
        {"rgb", "pattern=temporal-ramp cross-hairs=true cross-hairs-x=9 cross-hairs-y=7", kRgb},
        {"rgb", "pattern=checkerboard", "video/x-raw,format=BGRx,width=64,height=48"},
        {"hls", "pattern=cross-hatch", square},
        {"hls", "pattern=horizontal-ramp", "video/x-raw,format=UYVY,width=128,height=64"}};
    for (const auto& [core, pattern, caps] : cases) {
        SCOPED_TRACE(fmt::format("{} {}", core, pattern));
        const Observed seen =
            Pipeline("tpgsrc {} {} num-buffers=4 ! {} ! fakesink name=out", on(core), pattern, caps)
                .run();
        ASSERT_TRUE(isClean(seen));
        EXPECT_TRUE(seen.pictures() == drawn("tpgsrc " + pattern, caps, 4));
    }
}

TEST_F(Uio, FrameBufferWriteStoresWhatASubsetConverterMakes)
{
    // The top 8 of the 10 bits of white, which are 940 and 512.
    const auto white = [](bool planar) {
        Bytes picture(size_t{2} * 64 * 48, 128);
        for (size_t i = 0; i < picture.size() / 2; ++i)
            picture[planar ? i : 2 * i] = 235;
        return picture;
    };
    for (const bool planar : {true, false}) {
        const Observed seen =
            Pipeline("tpgsrc {} pattern=white num-buffers=3 ! video/x-raw,format={},"
                     "width=64,height=48 ! fakesink name=out",
                     on("planar"), planar ? "NV16" : "YUY2")
                .run();
        ASSERT_TRUE(isClean(seen));
        EXPECT_TRUE(seen.pictures() == std::vector(3, white(planar)));
    }
}

TEST_F(Uio, APatternChangesWhilePlaying)
{
    Pipeline pipeline("tpgsrc name=it {} ! {} ! fakesink name=out", on("rgb"), kRgb);
    pipeline.setState(GST_STATE_PLAYING);
    waitForMoreFrames(pipeline, 1);
    pipeline.set("it", "pattern", "red");
    EXPECT_THAT(awaitPicture(pipeline, drawn("tpgsrc pattern=red", kRgb, 1)[0]).errors, IsEmpty());
}

TEST_F(Uio, VdmasinkToAxistreamsrcIsBitExactAndUsesBothInterrupts)
{
    constexpr unsigned kFrames = 12;
    const std::string noise = "tpgsrc pattern=zone-plate motion=true noise-gain=200";
    for (const std::string& caps :
         {kYuy2, std::string("video/x-raw,format=Y42B,width=96,height=40"),
          std::string("video/x-raw,format=YUY2,width=64,height=64,interlace-mode=interleaved")}) {
        SCOPED_TRACE(caps);
        const uint64_t reads = interruptsOf("loop-read");
        const uint64_t writes = interruptsOf("loop-write");
        const Observed seen =
            Pipeline("{0} backend=emulation num-buffers={1} ! {2} ! vdmasink sync=false {3} "
                     "axistreamsrc {3} num-buffers={1} ! {2} ! fakesink name=out",
                     noise, kFrames, caps, on("loop"))
                .run();
        ASSERT_TRUE(isClean(seen));
        EXPECT_TRUE(seen.pictures() == drawn(noise, caps, kFrames));
        EXPECT_GT(interruptsOf("loop-read"), reads);
        EXPECT_GT(interruptsOf("loop-write"), writes);
    }
}

TEST_F(Uio, ChannelsThatShareOneDeviceArePolled)
{
    const std::string board = boardFile("loop-read", "loop-write");
    const uint64_t before = interruptsOf("loop-write");
    const Observed seen =
        Pipeline("{0} num-buffers=4 ! {1} ! vdmasink sync=false {2} board={3} "
                 "axistreamsrc {2} board={3} num-buffers=4 ! {1} ! fakesink name=out",
                 kMoving, kYuy2, on("loop"), board)
            .run();
    ASSERT_TRUE(isClean(seen));
    EXPECT_TRUE(seen.pictures() == drawn(kBusy, kYuy2, 4));
    // The first masks the line, if it was not masked already.
    EXPECT_LE(interruptsOf("loop-write"), before + 1);
}

TEST_F(Uio, FullrastersinkProgramsTheExactTimingAndThePictureComesOut)
{
    Pipeline display("tpgsrc backend=emulation pattern=zone-plate num-buffers=1 ! "
                     "video/x-raw,format=BGRx,width=64,height=48 ! fullrastersink {} {}",
                     on("video"), kMode);
    display.setState(GST_STATE_PLAYING);
    ASSERT_TRUE(isClean(display.waitForEnd()));

    // No size is given: the detector measures it. The one frame is still being shown.
    Pipeline camera("axistreamsrc {} ! video/x-raw,format=RGB ! fakesink name=out", on("video"));
    camera.setState(GST_STATE_PLAYING);
    ASSERT_THAT(awaitPicture(camera, drawn("tpgsrc pattern=zone-plate", kRgb, 1)[0]).errors,
                IsEmpty());

    // The modeline's numbers. Vsync starts at hsync of the line before, as the vendor programs it.
    for (const auto& [core, block] : {std::pair("generator", 0x60), std::pair("detector", 0x20)}) {
        SCOPED_TRACE(core);
        EXPECT_EQ(readRegister(core, block), 48U << 16 | 64);
        EXPECT_EQ(readRegister(core, block + 0x0c) & 0xc, 0x4U); // Vsync high, hsync low.
        EXPECT_EQ(readRegister(core, block + 0x10), 80U);
        EXPECT_EQ(readRegister(core, block + 0x14) & 0xffff, 56U);
        EXPECT_EQ(readRegister(core, block + 0x18), 74U << 16 | 68);
        EXPECT_EQ(readRegister(core, block + 0x20), 52U << 16 | 49);
        EXPECT_EQ(readRegister(core, block + 0x24), 68U << 16 | 68);
    }
    EXPECT_THAT(stateOf("vtc.detector").state, HasSubstr("locked to 64 clocks by 48 lines"));

    display.setState(GST_STATE_NULL);
    EXPECT_THAT(stateOf("vdma.video.read").state, testing::EndsWith("halted"));
    EXPECT_THAT(stateOf("vtc.generator").state, testing::EndsWith("stopped"));
    EXPECT_THAT(awaitFault(camera, FaultKind::LockLost).errors, IsEmpty());
}

TEST_F(Uio, VdmasinkGivesADisplayTheStandardMode)
{
    Pipeline display("tpgsrc backend=emulation num-buffers=2 ! vdmasink sync=false {}",
                     on("video"));
    display.setState(GST_STATE_PLAYING);
    const Observed seen = display.waitForEnd();
    ASSERT_TRUE(isClean(seen));
    EXPECT_THAT(seen.announcements, Contains(HasSubstr("25.175 MHz")));
    EXPECT_EQ(readRegister("generator", 0x70), 800U);
    EXPECT_EQ(readRegister("generator", 0x74) & 0xffff, 525U);
}

TEST_F(Uio, ADmaErrorInCaptureIsReportedAndRecoveredFrom)
{
    Pipeline pipeline("tpgsrc {} ! {} ! fakesink name=out", on("yuv"), kYuy2);
    pipeline.setState(GST_STATE_PLAYING);
    waitForMoreFrames(pipeline, 2);
    controlRig(rig::Control::PlantDmaError);
    EXPECT_THAT(awaitFault(pipeline, FaultKind::DmaError).faults,
                Contains(isFault(FaultKind::DmaError, "slave error")));
    const Observed seen = waitForMoreFrames(pipeline, 4);
    ASSERT_THAT(seen.errors, IsEmpty());
    EXPECT_EQ(flagged(seen, GST_BUFFER_FLAG_CORRUPTED).size(), 1U);
    EXPECT_TRUE(seen.pictures().back() == drawn("tpgsrc", kYuy2, 1)[0]);
}

TEST_F(Uio, ADmaErrorInADisplayIsReportedAndRecoveredFrom)
{
    Pipeline display("tpgsrc name=it backend=emulation ! {} ! fullrastersink sync=false {} {}",
                     kRgb, on("video"), kMode);
    display.setState(GST_STATE_PLAYING);
    controlRig(rig::Control::PlantDmaError);
    EXPECT_THAT(awaitFault(display, FaultKind::DmaError).faults,
                Contains(isFault(FaultKind::DmaError, "MM2S")));

    display.set("it", "pattern", "green");
    Pipeline camera("axistreamsrc {} ! {} ! fakesink name=out", on("video"), kRgb);
    camera.setState(GST_STATE_PLAYING);
    EXPECT_THAT(awaitPicture(camera, drawn("tpgsrc pattern=green", kRgb, 1)[0]).errors, IsEmpty());
    EXPECT_THAT(display.observed().errors, IsEmpty());
}

// The cable is out at the start, is plugged in, and is pulled again.
TEST_F(Uio, NoSignalIsAFaultAndCaptureRecoversWhenItReturns)
{
    Pipeline display("tpgsrc backend=emulation ! {} ! fullrastersink sync=false {} {}", kRgb,
                     on("video"), kMode);
    display.setState(GST_STATE_PLAYING);
    const std::vector<std::array<std::string, 3>> cases{
        {"axistreamsrc " + on("video"), kRgb, "vtc.detector has no lock"},
        {"tpgsrc " + on("yuv"), kYuy2, "there is no signal"}};
    for (const auto& [source, caps, words] : cases) {
        SCOPED_TRACE(source);
        const Bytes bars = drawn("tpgsrc", caps, 1)[0];
        controlRig(rig::Control::Signal, 0);
        Pipeline pipeline("{} timeout-ms=200 ! {} ! fakesink name=out", source, caps);
        pipeline.setState(GST_STATE_PLAYING);
        EXPECT_THAT(awaitFault(pipeline, FaultKind::NoData).faults,
                    Contains(isFault(FaultKind::NoData, words)));
        controlRig(rig::Control::Signal, 1);
        EXPECT_THAT(awaitPicture(pipeline, bars).errors, IsEmpty());

        // Lost in mid-stream, and stopped while it waits.
        pipeline.forget();
        controlRig(rig::Control::Signal, 0);
        EXPECT_THAT(awaitFault(pipeline, FaultKind::NoData).errors, IsEmpty());
        EXPECT_EQ(pipeline.setState(GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
    }
}

TEST_F(Uio, ASinkWhoseReceiverTakesNothingFailsAndHalts)
{
    const Observed seen =
        Pipeline("{} ! {} ! vdmasink {} timeout-ms=100", kMoving, kYuy2, on("loop")).run();
    EXPECT_TRUE(failsWith(seen, {"blocked", "read channel of vdma.loop", "100 ms", "TREADY"}));
    EXPECT_THAT(stateOf("vdma.loop.read").state, testing::EndsWith("halted"));
}

TEST_F(Uio, TheFilterGetsEveryFrameOutOfALineBufferAndAddsNone)
{
    constexpr unsigned kFrames = 6;
    // The second run finds the IP as the first has left it.
    for (const std::string& caps :
         {kYuy2, std::string("video/x-raw,format=NV16,width=32,height=8")}) {
        SCOPED_TRACE(caps);
        const Observed seen =
            Pipeline("{} num-buffers={} ! {} ! axistreamfilter {} ! fakesink name=out", kMoving,
                     kFrames, caps, on("offload"))
                .run();
        ASSERT_TRUE(isClean(seen));
        EXPECT_TRUE(seen.pictures() == inverted(drawn(kBusy, caps, kFrames)));
        EXPECT_EQ(seen.frames().back().pts, gst_util_uint64_scale(kFrames - 1, GST_SECOND, 30));
    }
}

TEST_F(Uio, TheFilterHasSeveralFramesInFlight)
{
    // In PAUSED the sink holds the first frame, and takes no other.
    Pipeline pipeline("{} ! {} ! axistreamfilter name=it {} ! fakesink name=out", kMoving, kYuy2,
                      on("offload"));
    const auto entered = countArrivals(pipeline, "it");
    settle(pipeline, GST_STATE_PAUSED);
    pipeline.waitUntil([&](const Observed& /*seen*/) { return *entered >= 4; });
    pipeline.setState(GST_STATE_PLAYING);
    std::vector<Bytes> pictures = waitForMoreFrames(pipeline, 5).pictures();
    pipeline.setState(GST_STATE_NULL);
    pictures.resize(5);
    EXPECT_TRUE(pictures == inverted(drawn(kBusy, kYuy2, 5)));
}

TEST_F(Uio, TheFilterEndsAndSaysSoWhenTheIpNeverAnswers)
{
    controlRig(rig::Control::Signal, 0);
    const Observed seen =
        Pipeline("{} num-buffers=2 ! {} ! axistreamfilter {} timeout-ms=1500 ! fakesink name=out",
                 kMoving, kYuy2, on("offload"))
            .run();
    EXPECT_TRUE(seen.eos);
    EXPECT_THAT(seen.frames(), IsEmpty());
    EXPECT_THAT(seen.faults, Contains(Field(&Fault::kind, FaultKind::FrameDropped)));
}

/// A piece of a launch line, in which {0} stands for the properties of `core`.
Launch with(const char* core, const std::string& text)
{
    return [=](const ScratchDirectory& /*scratch*/) {
        return fmt::format(fmt::runtime(text), on(core));
    };
}

const std::string kShown = fmt::format("fullrastersink {{0}} {}", kMode);

INSTANTIATE_TEST_SUITE_P(
    Uio, SourceConformance,
    testing::Values(
        SourceCase{"Pattern", "uio", with("yuv", std::string(kBusy) + " {0}"), kYuy2,
                   std::string(kBusy)},
        SourceCase{"Loop", "uio", with("loop", "axistreamsrc {0}"), kYuy2, std::string(kBusy), true,
                   false, with("loop", kMoving + " ! " + kYuy2 + " ! vdmasink sync=false {0}")},
        SourceCase{"Camera", "uio", with("video", "axistreamsrc {0}"), kRgb, "", true, true,
                   with("video", kMoving + " ! " + kRgb + " ! " + kShown + " sync=false")},
        SourceCase{"Filter", "uio",
                   with("loop", kMoving + " ! " + kYuy2 + " ! axistreamfilter {0}"), kYuy2,
                   std::string(kBusy)}),
    testing::PrintToStringParamName());

INSTANTIATE_TEST_SUITE_P(Uio, SinkConformance,
                         testing::Values(SinkCase{.name = "Loop",
                                                  .backend = "uio",
                                                  .element = with("loop", "vdmasink {0}"),
                                                  .caps = kYuy2,
                                                  .receiver = with("loop", "axistreamsrc {0}")},
                                         SinkCase{.name = "Display",
                                                  .backend = "uio",
                                                  .element = with("video", kShown),
                                                  .caps = kRgb,
                                                  .receiver = with("video", "axistreamsrc {0}"),
                                                  .lossy = true}),
                         testing::PrintToStringParamName());

std::vector<Scenario> flowingScenarios()
{
    const auto display = [](const ScratchDirectory& /*scratch*/) {
        return fmt::format("tpgsrc {} ! {} ! fullrastersink name=last sync=false {} {}", on("rgb"),
                           changingCaps(kRgb), on("video"), kMode);
    };
    const std::string source = kMoving + " ! " + changingCaps(kYuy2);
    const std::vector<std::string> yuv{"video/x-raw,format=NV16,width=64,height=48", kYuy2};
    return {
        {"PatternToDisplay", display, {"video/x-raw,format=BGRx,width=64,height=48", kRgb}},
        {"Loop",
         with("loop", source + " ! vdmasink sync=false {0} axistreamsrc {0} ! " + kYuy2 +
                          " ! fakesink name=last"),
         yuv},
        {"Filter", with("offload", source + " ! axistreamfilter {0} ! fakesink name=last"), yuv},
    };
}

INSTANTIATE_FLOWING(Uio, testing::ValuesIn(flowingScenarios()));

INSTANTIATE_TEST_SUITE_P(
    Uio, Blocked,
    testing::Values(
        Scenario{"NoSignal", with("video", "axistreamsrc {0} ! fakesink name=last")},
        Scenario{"NoReceiver", with("loop", kMoving + " ! " + kYuy2 + " ! vdmasink name=last {0}")},
        withoutSignal({"NoAnswer",
                       with("offload", kMoving + " ! " + kYuy2 +
                                           " ! axistreamfilter {0} ! fakesink name=last")})),
    testing::PrintToStringParamName());

} // namespace
} // namespace axv::test
