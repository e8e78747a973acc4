// Linux's own virtual devices: vivid, vimc and vim2m.

#include <atomic>
#include <fstream>

#include <gst/video/video.h>
#include <linux/videodev2.h>

#include "fpga/backend/v4l2/media_graph.h"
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
using testing::Le;
using testing::SizeIs;

constexpr const char* kSingle = "vivid-000-vid-cap";
constexpr const char* kMulti = "vivid-001-vid-cap";
constexpr const char* kMultiOut = "vivid-001-vid-out";
constexpr const char* kSignalMode = "DV Timings Signal Mode";
constexpr const char* kSmallRgb = "video/x-raw,format=RGB,width=64,height=48,framerate=30/1";

void plugIn(const char* node, std::string_view timings)
{
    chooseItem(node, "DV Timings", timings);
    chooseItem(node, kSignalMode, "Selected DV Timings");
}

std::string capsOfLast(const Observed& seen)
{
    return seen.buffers.at("out").back().caps;
}

class Vivid : public testing::Test {
protected:
    void SetUp() override
    {
        for (const char* node : {kSingle, kMulti}) {
            chooseItem(node, "OSD Text Mode", "None");
            chooseItem(node, "Test Pattern", "100% Colorbar");
            // The menu of timings counts only in this mode.
            chooseItem(node, kSignalMode, "Selected DV Timings");
            plugIn(node, "640x480p59");
        }
    }

    static Pipeline capture(const char* node, std::string_view properties,
                            std::string_view caps = "video/x-raw,format=GRAY8")
    {
        return Pipeline("{} name=it {} {} ! {} ! fakesink name=out", on("axistreamsrc", node),
                        kPatient, properties, caps);
    }
};

/// The middle of the first, the sixth and the seventh bar: white, red and blue.
std::vector<int> barsOf(const Captured& frame, unsigned component)
{
    GstVideoInfo info{};
    gst_video_info_from_caps(&info, Ref<GstCaps>(gst_caps_from_string(frame.caps.c_str())).get());
    const size_t row = GST_VIDEO_INFO_COMP_HEIGHT(&info, component) - 1;
    std::vector<int> values;
    for (const int bar : {0, 5, 6}) {
        const size_t x = GST_VIDEO_INFO_COMP_WIDTH(&info, component) * (2 * bar + 1) / 16;
        values.push_back(frame.bytes.at(GST_VIDEO_INFO_COMP_OFFSET(&info, component) +
                                        row * GST_VIDEO_INFO_COMP_STRIDE(&info, component) +
                                        x * GST_VIDEO_INFO_COMP_PSTRIDE(&info, component)));
    }
    return values;
}

auto near(int first, int second, int third)
{
    const auto about = [](int value) {
        return AllOf(testing::Ge(value - 1), testing::Le(value + 1));
    };
    return ElementsAre(about(first), about(second), about(third));
}

/// BT.601's code values.
void expectYuvBars(const Captured& frame)
{
    EXPECT_THAT(barsOf(frame, 0), near(235, 81, 41)) << frame.caps;
    EXPECT_THAT(barsOf(frame, 1), near(128, 90, 240)) << frame.caps;
    EXPECT_THAT(barsOf(frame, 2), near(128, 240, 110)) << frame.caps;
}

void setFourcc(const char* node, uint32_t type, uint32_t fourcc)
{
    const DeviceNode device(videoNodeNamed(node));
    v4l2_format format{.type = type};
    format.fmt.pix_mp.pixelformat = fourcc;
    device.call(VIDIOC_S_FMT, format, "set the format");
}

TEST_F(Vivid, CapturesInBothApisAtTheSignalsSizeAndRate)
{
    for (const char* node : {kSingle, kMulti}) {
        for (const char* format : {"UYVY", "NV12", "Y42B"}) {
            Pipeline pipeline =
                capture(node, "num-buffers=1", fmt::format("video/x-raw,format={}", format));
            const Observed seen = pipeline.run();
            ASSERT_TRUE(isClean(seen));
            EXPECT_THAT(capsOfLast(seen),
                        AllOf(HasSubstr("width=(int)640"), HasSubstr("60000/1001"),
                              HasSubstr("colorimetry=(string)2:4:7:1")));
            expectYuvBars(seen.frames().at(0));
            EXPECT_EQ(pipeline.stat("it", "copies"), 0U);
        }
    }
}

TEST_F(Vivid, KeepsItsOwnColorimetrySoThatAConverterConverts)
{
    const Observed seen = capture(kSingle, "num-buffers=1",
                                  "video/x-raw,format=UYVY ! videoconvert ! "
                                  "video/x-raw,format=UYVY,colorimetry=bt709")
                              .run();
    ASSERT_TRUE(isClean(seen));
    // BT.709's luma, where BT.601 has 81 and 41. videoconvert's 8-bit matrix is up to 3 out.
    EXPECT_THAT(barsOf(seen.frames().at(0), 0),
                ElementsAre(Ge(232), AllOf(Ge(60), Le(66)), AllOf(Ge(29), Le(35))));
}

TEST_F(Vivid, CapturesPlanesInMemoryOfTheirOwnAndAtAnOffset)
{
    // vivid puts 128 bytes in front of NV16M's first plane.
    for (const auto& [fourcc, memories] :
         {std::pair(V4L2_PIX_FMT_NV16M, 2U), std::pair(V4L2_PIX_FMT_YUV420M, 3U)}) {
        setFourcc(kMulti, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE, fourcc);
        Pipeline copied = capture(kMulti, "num-buffers=1", "identity");
        expectYuvBars(copied.run().frames().at(0));
        EXPECT_EQ(copied.stat("it", "copies"), 1U);

        // videoconvert takes video meta.
        Pipeline lent = capture(kMulti, "num-buffers=1",
                                fmt::format("video/x-raw,format={} ! videoconvert name=reader ! "
                                            "video/x-raw,format=UYVY,colorimetry=2:4:7:1",
                                            memories == 2 ? "NV16" : "I420"));
        unsigned seen = 0;
        watchBuffers(lent, "reader",
                     [&](Ref<GstBuffer>& buffer) { seen = gst_buffer_n_memory(buffer.get()); });
        expectYuvBars(lent.run().frames().at(0));
        EXPECT_EQ(seen, memories);
        EXPECT_EQ(lent.stat("it", "copies"), 0U);
    }
}

TEST_F(Vivid, AsksForTheUsualStrideWhereRowsAreNotWholeWords)
{
    plugIn(kSingle, "1366x768p59");
    Pipeline pipeline = capture(kSingle, "num-buffers=1", "video/x-raw,format=RGB");
    const Captured frame = pipeline.run().frames().at(0);
    EXPECT_THAT(frame.bytes, SizeIs(4100 * 768));
    EXPECT_THAT(barsOf(frame, 0), near(255, 255, 0));
    EXPECT_THAT(barsOf(frame, 2), near(255, 0, 255));
    EXPECT_EQ(pipeline.stat("it", "copies"), 0U);
}

TEST_F(Vivid, WeavesFieldsOrPassesThemOn)
{
    plugIn(kSingle, "1920x1080i25");
    const Observed woven = capture(kSingle, "num-buffers=2").run();
    ASSERT_TRUE(isClean(woven));
    EXPECT_THAT(capsOfLast(woven), AllOf(HasSubstr("interleaved"), HasSubstr("height=(int)1080"),
                                         HasSubstr("25/1"), HasSubstr("top-field-first")));
    ASSERT_THAT(woven.frames()[1].bytes, SizeIs(1920 * 1080));

    Pipeline pipeline =
        capture(kSingle, "num-buffers=8",
                "video/x-raw(format:Interlaced),format=GRAY8,interlace-mode=alternate");
    const Observed fields = pipeline.run();
    ASSERT_TRUE(isClean(fields));
    const Bytes field = fields.frames()[0].bytes;
    EXPECT_TRUE(woven.pictures()[1] == [&] {
        Bytes twice = field;
        twice.insert(twice.end(), field.begin(), field.end());
        return twice;
    }()) << "Every line of the bars is alike.";
    const std::vector<Captured> frames = fields.frames();
    for (const Captured& frame : frames)
        EXPECT_EQ(frame.has(GST_VIDEO_BUFFER_FLAG_TOP_FIELD) !=
                      frames[0].has(GST_VIDEO_BUFFER_FLAG_TOP_FIELD),
                  frame.offset % 2 != frames[0].offset % 2);
    EXPECT_EQ(pipeline.stat("it", "copies"), 0U);
}

TEST_F(Vivid, FollowsASourceChangeWhileOldBuffersAreHeld)
{
    Pipeline pipeline = capture(kMulti, "");
    Ref<GstBuffer> held;
    watchBuffers(pipeline, "out", [&held](Ref<GstBuffer>& buffer) {
        if (!held)
            held.reset(gst_buffer_ref(buffer.get()));
    });
    pipeline.setState(GST_STATE_PLAYING);
    const Bytes first = waitForMoreFrames(pipeline, 2).frames().at(0).bytes;
    plugIn(kMulti, "720x576p50");
    waitForFault(pipeline, FaultKind::LockLost);
    const Observed seen = waitForMoreFrames(pipeline, 1);
    EXPECT_THAT(capsOfLast(seen), AllOf(HasSubstr("width=(int)720"), HasSubstr("50/1")));
    EXPECT_THAT(seen.announcements, Contains(HasSubstr("720x576")));
    EXPECT_TRUE(std::ranges::is_sorted(each(seen, &Captured::pts)));
    pipeline.setState(GST_STATE_NULL);
    EXPECT_EQ(gst_buffer_memcmp(held.get(), 0, first.data(), first.size()), 0);
}

// An HDMI input has no signal at first, and later one that it cannot lock to.
TEST_F(Vivid, SaysWhyThereIsNoSignalAndRecovers)
{
    chooseItem(kSingle, kSignalMode, "No Signal");
    Pipeline pipeline = capture(kSingle, "timeout-ms=300");
    pipeline.setState(GST_STATE_PLAYING);
    EXPECT_THAT(waitForFault(pipeline, FaultKind::NoData).message, HasSubstr("has no signal"));
    EXPECT_THAT(pipeline.observed().frames(), IsEmpty());
    plugIn(kSingle, "640x480p59");
    waitForMoreFrames(pipeline, 2);

    chooseItem(kSingle, kSignalMode, "No Lock");
    waitForFault(pipeline, FaultKind::LockLost);
    pipeline.waitUntil([](const Observed& seen) {
        return seen.faults.back().message.find("cannot lock") != std::string::npos;
    });
    plugIn(kSingle, "640x480p59");
    waitForMoreFrames(pipeline, 2);
}

TEST_F(Vivid, ReportsWhatTheDriverDamagesDropsOrGivesUpOn)
{
    Pipeline pipeline = capture(kSingle, "");
    pipeline.setState(GST_STATE_PLAYING);
    waitForMoreFrames(pipeline, 1);
    setControl(kSingle, "Inject V4L2_BUF_FLAG_ERROR", 1);
    const Fault damage = waitForFault(pipeline, FaultKind::DmaError);
    EXPECT_THAT(flagged(waitForMoreFrames(pipeline, 2), GST_BUFFER_FLAG_CORRUPTED),
                ElementsAre(damage.frame));

    pipeline.forget();
    setControl(kSingle, "Inject Fatal Streaming Error", 1);
    EXPECT_THAT(waitForFault(pipeline, FaultKind::DmaError).message, HasSubstr("gave up"));
    waitForMoreFrames(pipeline, 2);

    const uint64_t before = pipeline.stat("it", "drops");
    setControl(kSingle, "Percentage of Dropped Buffers", 80);
    waitForMoreFrames(pipeline, 12);
    setControl(kSingle, "Percentage of Dropped Buffers", 0);
    EXPECT_GT(pipeline.stat("it", "drops"), before);
}

TEST_F(Vivid, FlipsByACopy)
{
    chooseItem(kSingle, "Test Pattern", "Horizontal 100% Colorbar");
    const Bytes upright = capture(kSingle, "num-buffers=1").run().pictures().at(0);
    const Bytes flipped =
        capture(kSingle, "num-buffers=1 vertical-flip=true").run().pictures().at(0);
    EXPECT_NE(upright.front(), upright.back());
    EXPECT_TRUE(std::equal(upright.begin(), upright.end(), flipped.rbegin(), flipped.rend()));
}

TEST_F(Vivid, SendsBitExactlyInTheTimingThatFitsTheCaps)
{
    chooseItem(kMulti, "HDMI 001-0 Is Connected To", "Output HDMI 001-0");
    for (const auto& [format, fourcc] :
         {std::pair("NV12", V4L2_PIX_FMT_NV12M), std::pair("NV12", V4L2_PIX_FMT_NV12),
          std::pair("BGRx", V4L2_PIX_FMT_XBGR32)}) {
        setFourcc(kMultiOut, V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE, fourcc);
        setFourcc(kMulti, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE, fourcc);
        const std::string caps = fmt::format("video/x-raw,format={},width=640,height=480", format);
        Pipeline sender("tpgsrc backend=emulation pattern=tartan num-buffers=3 ! {} ! {} name=it "
                        "sync=false {}",
                        caps, on("vdmasink", kMultiOut), kPatient);
        sender.setState(GST_STATE_PLAYING);
        EXPECT_TRUE(isClean(sender.waitForEnd()));
        EXPECT_EQ(sender.stat("it", "copies"), 0U);
        EXPECT_THAT(placesIn(drawn("tpgsrc pattern=tartan", caps, 1),
                             capture(kMulti, "num-buffers=1", caps).run().pictures()),
                    ElementsAre(0))
            << caps;
    }
    chooseItem(kMulti, "HDMI 001-0 Is Connected To", "Test Pattern Generator");
}

TEST_F(Vivid, IsNotTakenForWhatItIsNot)
{
    for (const FoundDevice& device : surveyV4l2Devices())
        EXPECT_THAT(device.passedOver, HasSubstr("not a known FPGA driver")) << device.path;
    EXPECT_TRUE(failsWith(Pipeline("{} ! fakesink", on("tpgsrc", kSingle)).run(),
                          {"wrong kind", "test pattern generator", "for axistreamsrc"}));
    EXPECT_TRUE(failsWith(Pipeline("{} ! fakesink", on("axistreamsrc", "vim2m")).run(),
                          {"wrong kind", "for axistreamfilter"}));
    EXPECT_TRUE(
        failsWith(capture(kSingle, "component-order=bgr").run(), {"component-order", "VDMA"}));
    EXPECT_TRUE(failsWith(capture(kSingle, "", "video/x-raw,width=320,height=240").run(),
                          {"cannot have 320x240", "640x480"}));
}

TEST(Vimc, EnablesLinksAndSetsEveryPadOfAChainAndItsBranches)
{
    const char* node = "RGB/YUV Capture";
    auto graph = v4l2::MediaGraph::around(v4l2::VideoNode(videoNodeNamed(node)));
    for (size_t link = 0; link < graph->links().size(); ++link) {
        if (!graph->links()[link].immutable)
            graph->setEnabled(link, false);
    }
    const Observed seen =
        Pipeline("{} {} num-buffers=2 ! video/x-raw,format=RGB,width=128,height=96 "
                 "! fakesink name=out",
                 on("axistreamsrc", node), kPatient)
            .run();
    ASSERT_TRUE(isClean(seen));
    // 75% bars, by way of a Bayer mosaic.
    EXPECT_THAT(barsOf(seen.frames().at(1), 0), near(191, 191, 0));
    EXPECT_THAT(barsOf(seen.frames().at(1), 2), near(191, 0, 191));
}

TEST(Vimc, ChoosesTheSensorsCodeByTheCaps)
{
    const Observed seen =
        Pipeline("{} {} num-buffers=1 ! video/x-bayer,format=gbrg,width=64,height=48 "
                 "! fakesink name=out",
                 on("axistreamsrc", "Raw Capture 1"), kPatient)
            .run();
    ASSERT_TRUE(isClean(seen));
    // In the last two lines of the red bar: G B, and R G.
    const Bytes picture = seen.pictures().at(0);
    EXPECT_THAT((std::vector<int>{picture.at(46 * 64 + 44), picture.at(46 * 64 + 45),
                                  picture.at(47 * 64 + 44)}),
                near(0, 0, 191));
}

// The kernel checks every link of the pipeline, even those that lead to another capture node.
TEST(Vimc, ABrokenLinkOnABranchIsNamed)
{
    const DeviceNode other = occupy("Raw Capture 0");
    EXPECT_TRUE(
        failsWith(Pipeline("{} ! video/x-raw,format=RGB,width=200,height=96 ! fakesink",
                           on("axistreamsrc", "RGB/YUV Capture"))
                      .run(),
                  {"differ in width (200 against", R"("Sensor A":0)", R"("Raw Capture 0":0)"}));
}

std::string filterLine(const ScratchDirectory& /*scratch*/)
{
    return fmt::format("{} backend=emulation ! {} ! {}", kBusy, kSmallRgb,
                       on("axistreamfilter", "vim2m"));
}

TEST(Vim2m, HasSeveralFramesInFlightAndDmaBufsOnBothSides)
{
    constexpr size_t kFrames = 16;
    Pipeline pipeline(
        "{} backend=emulation num-buffers={} ! {} ! {} name=it {} ! {} name=second {} "
        "! fakesink name=out",
        kBusy, kFrames, kSmallRgb, on("axistreamfilter", "vim2m"), kPatient,
        on("axistreamfilter", "vim2m"), kPatient);
    std::atomic<size_t> entered = 0;
    size_t left = 0;
    watchBuffers(pipeline, "it",
                 [&](Ref<GstBuffer>& buffer) { entered += isDmaBuf(buffer.get()); });
    countArrivals(pipeline, "it"); // To wake the wait below.
    watchBuffers(pipeline, "second", [&](Ref<GstBuffer>& buffer) {
        // While the first frame is held here, a fourth comes only if two more were taken.
        if (left == 0) {
            EXPECT_NO_THROW(
                pipeline.waitUntil([&](const Observed& /*seen*/) { return entered >= 4; }));
        }
        left += isDmaBuf(buffer.get());
    });
    const Observed seen = pipeline.run();
    EXPECT_TRUE(isClean(seen));
    EXPECT_TRUE(seen.pictures() == drawn(kBusy, kSmallRgb, kFrames));
    EXPECT_EQ(left, kFrames);
    EXPECT_EQ(pipeline.stat("it", "copies") + pipeline.stat("second", "copies"), 0U);
}

TEST(Vim2m, GivesTheSizeAndFormatThatDownstreamFixes)
{
    const char* other = "video/x-raw,format=BGR,width=128,height=96";
    const Observed seen =
        Pipeline("tpgsrc backend=emulation pattern=red num-buffers=3 ! {} ! {} {} ! "
                 "{} ! fakesink name=out",
                 kSmallRgb, on("axistreamfilter", "vim2m"), kPatient, other)
            .run();
    EXPECT_TRUE(isClean(seen));
    EXPECT_THAT(placesIn(drawn("tpgsrc pattern=red", other, 1), seen.pictures()),
                ElementsAre(0, 0, 0));
}

INSTANTIATE_TEST_SUITE_P(Vim2m, SourceConformance,
                         testing::Values(SourceCase{"Filter", "v4l2", filterLine, kSmallRgb,
                                                    std::string(kBusy)}),
                         testing::PrintToStringParamName());

Scenario filterScenario()
{
    const auto line = [](const ScratchDirectory& /*scratch*/) {
        return fmt::format("tpgsrc backend=emulation ! {} ! {} timeout-ms=0 ! fakesink name=last",
                           changingCaps(kSmallRgb), on("axistreamfilter", "vim2m"));
    };
    return {"Filter", line, {"video/x-raw,format=BGRx,width=96,height=32", kSmallRgb}};
}

INSTANTIATE_FLOWING(Vim2m, testing::Values(filterScenario()));

TEST_F(Vivid, UnbindingTheDriverEndsCaptureAndOutputWithAnError)
{
    Pipeline source = capture(kSingle, "");
    Pipeline sink("tpgsrc backend=emulation ! video/x-raw,format=GRAY8,width=640,height=480 ! {} "
                  "name=it qos=false max-lateness=-1 {}",
                  on("vdmasink", kMultiOut), kPatient);
    source.setState(GST_STATE_PLAYING);
    settle(sink, GST_STATE_PLAYING);
    waitForMoreFrames(source, 2);
    const auto tellDriver = [](const char* what) {
        std::ofstream(fmt::format("/sys/bus/platform/drivers/vivid/{}", what)) << "vivid.0";
    };
    tellDriver("unbind");
    EXPECT_TRUE(failsWith(source.waitForEnd(), {"has been removed"}));
    EXPECT_TRUE(failsWith(sink.waitForEnd(), {"has been removed"}));
    source.setState(GST_STATE_NULL);
    sink.setState(GST_STATE_NULL);
    tellDriver("bind");
}

} // namespace
} // namespace axv::test
