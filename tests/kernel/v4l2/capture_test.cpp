// Capture through Linux's Xilinx drivers, from the models of a TPG and a VDMA.

#include <filesystem>
#include <thread>

#include <linux/dma-buf.h>
#include <linux/v4l2-subdev.h>
#include <linux/videodev2.h>
#include <sys/fsuid.h>

#include "fpga/backend/v4l2/v4l2.h"
#include "tests/kernel/v4l2/v4l2_test.h"
#include "tests/stress/stress_suite.h"

namespace axv::test {
namespace {

using gst::Ref;
using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::Ge;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

constexpr const char* kYuvNode = "yuv output 0";
constexpr const char* kRgbNode = "rgb output 0";
constexpr const char* kYuv = "video/x-raw,format=YUY2,width=64,height=48,framerate=60/1";
constexpr const char* kRgb = "video/x-raw,format=RGB,width=64,height=48,framerate=60/1";
constexpr const char* kEnd = "fakesink name=out";
/// Its picture repeats after this many frames.
constexpr size_t kBusyCycle = 256;

Pipeline generator(std::string_view properties, std::string_view node = kYuvNode,
                   std::string_view caps = kYuv)
{
    return Pipeline("{} name=it {} ! {} ! {}", on("tpgsrc", node), properties, caps, kEnd);
}

Bytes stillOf(std::string_view properties, std::string_view caps = kYuv)
{
    return drawn(fmt::format("tpgsrc {}", properties), caps, 1).at(0);
}

TEST(V4l2Generator, GivesTheBytesOfTheEmulation)
{
    // Each follows one with other settings, which it must not inherit.
    for (const char* properties :
         {"pattern=color-bars", "pattern=zone-plate zone-plate-h-start=90 zone-plate-v-delta=7",
          "pattern=tartan box=true box-size=9 box-color=0x2080e0", "pattern=combined-ramp mask=2",
          "pattern=checkerboard cross-hairs=true cross-hairs-x=10 cross-hairs-y=30"}) {
        for (const auto& [node, caps] : {std::pair(kYuvNode, kYuv), std::pair(kRgbNode, kRgb)}) {
            const Observed seen =
                generator(fmt::format("{} {} num-buffers=2", properties, kPatient), node, caps)
                    .run();
            EXPECT_TRUE(isClean(seen));
            EXPECT_THAT(placesIn({stillOf(properties, caps)}, seen.pictures()), ElementsAre(0, 0))
                << properties << " in " << caps;
        }
    }
}

TEST(V4l2Generator, GivesRgbAt640x480IfLeftFree)
{
    const Observed seen = generator("num-buffers=1 timeout-ms=0", kRgbNode, "identity").run();
    ASSERT_THAT(seen.frames(), SizeIs(1));
    EXPECT_THAT(seen.frames()[0].caps,
                AllOf(HasSubstr("format=(string)RGB,"), HasSubstr("width=(int)640"),
                      HasSubstr("height=(int)480"), HasSubstr("framerate=(fraction)30/1")));
    EXPECT_TRUE(seen.frames()[0].bytes == stillOf("", "video/x-raw"));
}

TEST(V4l2Generator, ChangesWhilePlayingAndNeverShowsHalfOfAChange)
{
    Pipeline pipeline = generator(kPatient);
    pipeline.setState(GST_STATE_PLAYING);
    const std::vector<Bytes> stages{stillOf(""), stillOf("pattern=red box=true box-size=8 mask=4"),
                                    stillOf("pattern=red box=true box-size=20 mask=4")};
    waitForPicture(pipeline, stages[0]);
    g_object_set(pipeline.element("it"), "pattern", 4, "box", TRUE, "box-size", 8, "mask", 4,
                 nullptr);
    waitForPicture(pipeline, stages[1]);
    pipeline.set("it", "box-size", "20");
    const std::vector<int> places =
        placesIn(stages, waitForPicture(pipeline, stages[2]).pictures());
    EXPECT_THAT(places, Each(Ge(0)));
    EXPECT_TRUE(std::ranges::is_sorted(places));
}

TEST(V4l2Generator, KeepsStuckPixelsOnWhenTheMaskChanges)
{
    Pipeline pipeline = generator(fmt::format("{} pattern=red stuck-threshold=20000", kPatient));
    pipeline.setState(GST_STATE_PLAYING);
    waitForMoreFrames(pipeline, 1);
    pipeline.set("it", "mask", "1");
    // Luma is masked from here on, and only stuck pixels can make the picture differ from flat.
    const Bytes flat = stillOf("pattern=red mask=1");
    const auto isMasked = [](const Bytes& picture) {
        return std::ranges::count(picture, 0) > std::ssize(picture) / 4;
    };
    while (!isMasked(waitForMoreFrames(pipeline, 3).frames().back().bytes)) {
    }
    EXPECT_FALSE(waitForMoreFrames(pipeline, 1).frames().back().bytes == flat);
}

TEST(V4l2Generator, KeepsToASlowerRateOfTheCaps)
{
    const Observed seen = generator(fmt::format("{} num-buffers=6", kPatient), kYuvNode,
                                    "video/x-raw,width=64,height=48,framerate=5/1")
                              .run();
    const std::vector<GstClockTime> times = each(seen, &Captured::pts);
    ASSERT_THAT(times, SizeIs(6));
    // The cores' own 60 frames a second would take a twelfth of that.
    EXPECT_GT(times.back() - times.front(), 600 * GST_MSECOND);
}

// This comes before every other use of the loop, since mainline never resets a TPG that it has
// stopped in the middle of its input's frame.
TEST(V4l2Generator, IgnoresItsInputUntilItIsToPassThatThrough)
{
    const std::string overlay = "cross-hairs=true cross-hairs-x=5 cross-hairs-y=9";
    Pipeline pipeline = generator("timeout-ms=1000 pattern=red " + overlay, "loop output 0");
    pipeline.setState(GST_STATE_PLAYING);
    waitForPicture(pipeline, stillOf("pattern=red " + overlay));
    pipeline.forget();
    pipeline.set("it", "pattern", "passthrough");
    pipeline.waitUntil([](const Observed& seen) {
        return !seen.faults.empty() &&
               seen.faults.back().message.find("nothing is sent") != std::string::npos;
    });

    Pipeline sender("tpgsrc backend=emulation pattern=tartan ! {} ! {} {}", kYuv,
                    on("vdmasink", "loop input 1"), kPatient);
    sender.setState(GST_STATE_PLAYING);
    waitForPicture(pipeline, stillOf("pattern=tartan " + overlay));
}

TEST(V4l2Capture, LendsDmaBufsUnderPlainCapsAndUnderTheFeature)
{
    for (const char* memory : {"video/x-raw", "video/x-raw(memory:DMABuf)"}) {
        Pipeline pipeline = generator(fmt::format("{} num-buffers=12", kPatient), kYuvNode,
                                      fmt::format("{},width=64,height=48", memory));
        size_t dmaBufs = 0;
        watchBuffers(pipeline, "out",
                     [&](Ref<GstBuffer>& buffer) { dmaBufs += isDmaBuf(buffer.get()); });
        const Observed seen = pipeline.run();
        EXPECT_TRUE(isClean(seen));
        EXPECT_EQ(dmaBufs, 12U) << memory;
        EXPECT_EQ(pipeline.stat("it", "copies"), 0U);
        EXPECT_THAT(placesIn({stillOf("")}, seen.pictures()), AllOf(SizeIs(12), Each(0)));
    }
}

// A CPU that reads DMA memory without a sync finds stale lines in its cache.
TEST(V4l2Capture, CopiesOnlyBetweenSyncCallsAndSaysWhy)
{
    const CopyWatch watch;
    Pipeline pipeline = generator(fmt::format("{} num-buffers=4", kPatient), kRgbNode, kRgb);
    EXPECT_TRUE(isClean(pipeline.run()));
    EXPECT_EQ(pipeline.stat("it", "copies"), 4U);
    EXPECT_EQ(watch.accesses(DMA_BUF_SYNC_READ), 4U);
    EXPECT_THAT(watch.reasons(), Contains(HasSubstr("another layout")));
}

TEST(V4l2Capture, FollowsComponentOrderOnAVdma)
{
    // The core sends G, B, R. Taken as R, G, B, that needs no copy, and green comes out as red.
    Pipeline pipeline =
        generator(fmt::format("{} pattern=green component-order=rgb num-buffers=1", kPatient),
                  kRgbNode, kRgb);
    EXPECT_THAT(placesIn({stillOf("pattern=red", kRgb)}, pipeline.run().pictures()),
                ElementsAre(0));
    EXPECT_EQ(pipeline.stat("it", "copies"), 0U);
}

TEST(V4l2Capture, ALateConsumerSeesNoBufferChangeAndIsToldWhatItLost)
{
    Pipeline pipeline("{} name=it {} ! {} ! {} num-buffers=24", on(kBusy, kYuvNode), kPatient, kYuv,
                      kEnd);
    size_t count = 0;
    watchBuffers(pipeline, "out", [&](Ref<GstBuffer>& buffer) {
        // Long enough for the driver to run dry, while this buffer is held.
        if (++count % 4 != 0)
            return;
        const Ref<GstBuffer> copy(gst_buffer_copy_deep(buffer.get()));
        std::this_thread::sleep_for(std::chrono::milliseconds(300));
        Bytes before(gst_buffer_get_size(copy.get()));
        gst_buffer_extract(copy.get(), 0, before.data(), before.size());
        EXPECT_EQ(gst_buffer_memcmp(buffer.get(), 0, before.data(), before.size()), 0);
    });
    const Observed seen = pipeline.run();
    EXPECT_TRUE(isClean(seen));
    const std::vector<int> places = placesIn(drawn(kBusy, kYuv, kBusyCycle), seen.pictures());
    EXPECT_THAT(places, Each(Ge(0))) << "A frame is torn.";
    EXPECT_EQ(std::ranges::adjacent_find(places), places.end()) << "A frame is stale.";
    EXPECT_GT(pipeline.stat("it", "drops"), 0U);
    const std::vector<Captured> frames = seen.frames();
    for (size_t i = 1; i < frames.size(); ++i)
        EXPECT_EQ(frames[i].has(GST_BUFFER_FLAG_DISCONT),
                  frames[i].offset > frames[i - 1].offset + 1);
}

TEST(V4l2Capture, StampsTheTimeOfCaptureOnThePipelinesClock)
{
    Pipeline pipeline = generator(fmt::format("{} num-buffers=4", kPatient));
    // Not the clock of the driver's timestamps.
    const Ref<GstClock> clock(GST_CLOCK(gst_object_ref_sink(
        g_object_new(GST_TYPE_SYSTEM_CLOCK, "clock-type", GST_CLOCK_TYPE_REALTIME, nullptr))));
    gst_pipeline_use_clock(GST_PIPELINE(pipeline.get()), clock.get());
    std::vector<GstClockTime> arrivals;
    watchBuffers(pipeline, "out", [&](Ref<GstBuffer>& /*buffer*/) {
        arrivals.push_back(gst_element_get_current_running_time(pipeline.element("it")));
        std::this_thread::sleep_for(std::chrono::milliseconds(arrivals.size() == 2 ? 3000 : 0));
    });
    const std::vector<GstClockTime> times = each(pipeline.run(), &Captured::pts);
    ASSERT_THAT(times, SizeIs(4));
    EXPECT_GT(times[3], times[2]);
    for (size_t i = 1; i < times.size(); ++i)
        EXPECT_LT(times[i], arrivals[i]);
    // The third was captured while the second was held up.
    EXPECT_GT(arrivals[2] - times[2], GST_SECOND);
}

TEST(V4l2Capture, ReportsADmaErrorAndRecovers)
{
    // Depending on when it comes, the driver stalls, or completes the buffer as if it were good.
    Pipeline pipeline("{} timeout-ms=3000 ! {} ! {}", on(kBusy, kYuvNode), kYuv, kEnd);
    const std::vector<Bytes> known = drawn(kBusy, kYuv, kBusyCycle);
    pipeline.setState(GST_STATE_PLAYING);
    for (int round = 0; round < 3; ++round) {
        waitForMoreFrames(pipeline, 3);
        pipeline.forget();
        controlRig(rig::Control::PlantDmaError);
        EXPECT_THAT(waitForFault(pipeline, FaultKind::DmaError).message, HasSubstr("bus error"));
        for (const Captured& frame : waitForMoreFrames(pipeline, 4).frames())
            EXPECT_TRUE(frame.has(GST_BUFFER_FLAG_CORRUPTED) ||
                        placesIn(known, {frame.bytes})[0] >= 0);
    }
}

class Cable {
public:
    Cable() { controlRig(rig::Control::Signal, 0); }
    ~Cable() { controlRig(rig::Control::Signal, 1); }
    Cable(const Cable&) = delete;
    Cable& operator=(const Cable&) = delete;
};

void expectOneDmaErrorAndThenPictures(Pipeline& pipeline)
{
    waitForFault(pipeline, FaultKind::DmaError);
    const Observed seen = waitForMoreFrames(pipeline, 3);
    EXPECT_THAT(seen.faults, SizeIs(1));
    EXPECT_THAT(placesIn({stillOf("")}, {seen.pictures().back()}), ElementsAre(0));
}

TEST(V4l2Capture, ReportsADmaErrorInTheFirstBuffer)
{
    Pipeline pipeline = generator("timeout-ms=3000");
    controlRig(rig::Control::PlantDmaError);
    pipeline.setState(GST_STATE_PLAYING);
    expectOneDmaErrorAndThenPictures(pipeline);
}

/// Whether all of the node's buffers are queued, or all but one.
bool hasItsBuffers(const DeviceNode& node)
{
    unsigned queued = 0;
    v4l2_buffer buffer{.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
    for (; node.tryCall(VIDIOC_QUERYBUF, buffer) == 0; ++buffer.index)
        queued += (buffer.flags & V4L2_BUF_FLAG_QUEUED) != 0 ? 1 : 0;
    return queued > 0 && queued + 1 >= buffer.index;
}

TEST(V4l2Capture, ReportsADmaErrorInTheSecondBuffer)
{
    // An emulated processor may take longer than a frame to queue them.
    std::optional<Cable> cut(std::in_place);
    Pipeline pipeline = generator("timeout-ms=6000");
    pipeline.setState(GST_STATE_PLAYING);
    for (const DeviceNode node(videoNodeNamed(kYuvNode)); !hasItsBuffers(node);) {
        ASSERT_THAT(pipeline.observed().errors, IsEmpty());
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    controlRig(rig::Control::PlantDmaErrorAfterFrame);
    cut.reset();
    expectOneDmaErrorAndThenPictures(pipeline);
}

// The cable is out at the start, is plugged in, and is pulled again.
TEST(V4l2Capture, SaysThatThereIsNoSignalAndRecovers)
{
    std::optional<Cable> cut(std::in_place);
    Pipeline pipeline("{} timeout-ms=500 ! {} ! {}", on("axistreamsrc", kYuvNode), kYuv, kEnd);
    for (int round = 0; round < 2; ++round) {
        pipeline.setState(GST_STATE_PLAYING);
        EXPECT_THAT(waitForFault(pipeline, FaultKind::NoData).message,
                    AllOf(HasSubstr("no frame for 500 ms"), HasSubstr("no signal")));
        cut.reset();
        EXPECT_THAT(placesIn({stillOf("")}, waitForMoreFrames(pipeline, 3).pictures()), Each(0));
        cut.emplace();
        pipeline.forget();
    }
    waitForFault(pipeline, FaultKind::NoData);
    EXPECT_EQ(pipeline.setState(GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
}

// The kernel refuses to stream with only "Broken pipe" if the two ends of a link disagree.
TEST(V4l2BadInput, ARefusedStartNamesBothEndsOfTheLinkAndTheField)
{
    Pipeline pipeline = generator("");
    // Another program changes the pad between negotiation and the start of the stream.
    const auto meddle = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer /*data*/) {
        if (GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) == GST_EVENT_CAPS) {
            v4l2_subdev_format format{.which = V4L2_SUBDEV_FORMAT_ACTIVE, .format = {64, 40}};
            DeviceNode(videoNodeNamed("e0020000.tpg")).call(VIDIOC_SUBDEV_S_FMT, format, "meddle");
        }
        return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(Ref<GstPad>(gst_element_get_static_pad(pipeline.element("it"), "src")).get(),
                      GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, meddle, nullptr, nullptr);
    EXPECT_TRUE(failsWith(pipeline.run(), {"differ in height (40 against 48)",
                                           R"("e0020000.tpg":0)", R"("yuv output 0":0)"}));
    // The refusal has left no descriptors behind for the next stream to trip over.
    EXPECT_TRUE(isClean(generator(fmt::format("{} num-buffers=12", kPatient)).run()));
}

TEST(V4l2BadInput, SaysWhatIsWrongWithTheDevice)
{
    const auto run = [](const std::string& element) {
        return Pipeline("{} num-buffers=1 ! fakesink", element).run();
    };
    EXPECT_TRUE(failsWith(run("tpgsrc device=/dev/video99"), {"/dev/video99", "does not exist"}));
    EXPECT_TRUE(failsWith(run("tpgsrc backend=v4l2 device=/dev/null"), {"/dev/null"}));
    EXPECT_TRUE(failsWith(run(on("tpgsrc", "e0020000.tpg")), {"subdevice"}));
    EXPECT_TRUE(failsWith(run(on("axistreamsrc", "loop input 1")), {"wrong kind", "for vdmasink"}));
    {
        const DeviceNode other = occupy(kYuvNode);
        EXPECT_TRUE(failsWith(run(on("tpgsrc", kYuvNode)), {"is busy", "fuser"}));
    }
    // One of our own has it from PAUSED on, before it has any buffers.
    Pipeline first = generator("");
    first.setState(GST_STATE_PAUSED);
    EXPECT_TRUE(failsWith(run(on("axistreamsrc", kYuvNode)), {"is busy"}));

    Pipeline forbidden = generator("", kRgbNode);
    constexpr uid_t kNobody = 65534;
    ::setfsuid(kNobody);
    forbidden.setState(GST_STATE_PAUSED);
    const std::vector<FoundDevice> found = surveyV4l2Devices();
    ::setfsuid(0);
    EXPECT_TRUE(failsWith(forbidden.observed(), {"no permission", "group"}));
    ASSERT_THAT(found, SizeIs(4));
    EXPECT_THAT(found[0].problem, HasSubstr("no permission"));
    EXPECT_EQ(found[0].passedOver, "");
}

TEST(V4l2BadInput, SaysWhatTheCoresCannotDo)
{
    EXPECT_TRUE(failsWith(generator("", kYuvNode, "video/x-raw,width=66,height=48").run(),
                          {"cannot have 66x48", "64x48", "whole words"}));
    EXPECT_TRUE(failsWith(generator("", kYuvNode, "video/x-raw,width=64,height=4").run(),
                          {"cannot have 64x4", "e0020000.tpg", "64x32"}));
    EXPECT_TRUE(failsWith(generator("", kYuvNode, kRgb).run(), {"YUV 4:2:2", "videoconvert"}));
    EXPECT_TRUE(failsWith(generator("pattern=passthrough").run(), {"no input"}));
    EXPECT_TRUE(failsWith(generator("cross-hairs-x=5000").run(), {"cross-hairs-x=5000", "4095"}));
    EXPECT_TRUE(
        failsWith(generator("component-width=10").run(), {"component-width", "UYVY8_1X16"}));
    EXPECT_TRUE(failsWith(generator("tdata-width=32").run(), {"256 bytes", "moves 128"}));
}

TEST(V4l2Survey, KnowsWhatEachXilinxNodeIsFor)
{
    using enum DeviceUse;
    std::map<std::string, std::vector<DeviceUse>> uses;
    for (const FoundDevice& device : surveyV4l2Devices()) {
        EXPECT_EQ(device.driver, "xilinx-vipp");
        EXPECT_EQ(device.passedOver + device.problem, "");
        uses[device.name] = device.uses;
    }
    EXPECT_EQ(uses, (decltype(uses){{kYuvNode, {Pattern, Capture}},
                                    {kRgbNode, {Pattern, Capture}},
                                    {"loop output 0", {Pattern, Capture}},
                                    {"loop input 1", {Output, Filter}}}));
}

TEST(V4l2Survey, AMediaNodeStandsForItsVideoNode)
{
    std::string media;
    for (const auto& entry :
         std::filesystem::directory_iterator("/sys/bus/platform/devices/fpga:rgb")) {
        if (entry.path().filename().string().starts_with("media"))
            media = "/dev" / entry.path().filename();
    }
    const Observed seen =
        Pipeline("tpgsrc device={} {} num-buffers=1 ! {} ! {}", media, kPatient, kRgb, kEnd).run();
    EXPECT_THAT(placesIn({stillOf("", kRgb)}, seen.pictures()), ElementsAre(0));
}

INSTANTIATE_TEST_SUITE_P(
    V4l2, SourceConformance,
    testing::Values(SourceCase{"LentPattern", "v4l2", launchOn(std::string(kBusy), kYuvNode), kYuv,
                               std::string(kBusy), true, true},
                    SourceCase{"CopiedCapture", "v4l2", launchOn("axistreamsrc", kRgbNode), kRgb,
                               "tpgsrc", true, true}),
    testing::PrintToStringParamName());

Scenario patternScenario()
{
    const auto line = [](const ScratchDirectory& /*scratch*/) {
        return fmt::format("{} timeout-ms=0 ! {} ! fakesink name=last", on("tpgsrc", kYuvNode),
                           changingCaps(kYuv));
    };
    return {"Pattern", line, {"video/x-raw,format=NV16,width=128,height=32", kYuv}};
}

INSTANTIATE_FLOWING(V4l2, testing::Values(patternScenario()));

} // namespace
} // namespace axv::test
