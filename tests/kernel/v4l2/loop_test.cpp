// Output through Linux's Xilinx drivers: a VDMA, through a TPG, back into itself.

#include <filesystem>
#include <thread>

#include <fcntl.h>
#include <gst/allocators/allocators.h>
#include <gst/video/video.h>
#include <linux/dma-buf.h>
#include <linux/dma-heap.h>
#include <linux/videodev2.h>

#include "tests/kernel/guest_scenarios.h"
#include "tests/kernel/v4l2/v4l2_test.h"

namespace axv::test {
namespace {

using gst::Ref;
using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::Ge;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

constexpr const char* kInput = "loop input 1";
constexpr const char* kOutput = "loop output 0";
constexpr const char* kYuv = "video/x-raw,format=YUY2,width=64,height=48,framerate=30/1";
constexpr size_t kFrames = 12;

/// `vdmasink name=it` into `axistreamsrc name=receiver`, each in a pipeline of its own.
struct Loop {
    explicit Loop(std::string_view upstream, std::string_view properties = "sync=false")
        : receiver("{} name=receiver {} ! fakesink name=out", on("axistreamsrc", kOutput),
                   kPatient),
          sender("{} ! {} name=it qos=false max-lateness=-1 {} {}", upstream,
                 on("vdmasink", kInput), kPatient, properties)
    {
    }

    /// Which of `sent` came out, with the VDMA's repeats left out.
    std::vector<int> run(const std::vector<Bytes>& sent)
    {
        receiver.setState(GST_STATE_PLAYING);
        sender.setState(GST_STATE_PLAYING);
        if (const Observed seen = sender.waitForEnd(); !seen.errors.empty())
            throw std::runtime_error(seen.errors.front());
        std::vector<int> places = placesIn(sent, waitForPicture(receiver, sent.back()).pictures());
        places.erase(std::unique(places.begin(), places.end()), places.end());
        return places;
    }

    /// Only those pictures, in order, and all but what the receiver says that it lost.
    void expectCarries(const std::vector<Bytes>& sent)
    {
        const std::vector<int> places = run(sent);
        EXPECT_THAT(places, Each(Ge(0)));
        EXPECT_TRUE(std::ranges::is_sorted(places)) << testing::PrintToString(places);
        EXPECT_GE(places.size() + receiver.stat("receiver", "drops"), sent.size())
            << testing::PrintToString(places);
    }

    Pipeline receiver;
    Pipeline sender;
};

std::string busy(std::string_view caps = kYuv)
{
    return fmt::format("{} backend=emulation num-buffers={} ! {}", kBusy, kFrames, caps);
}

/// Moves each picture that reaches `it` into a DMA-BUF of the system heap or the contiguous one,
/// with rows of `stride` bytes.
void moveToHeap(const Pipeline& pipeline, bool system, int stride)
{
    std::string heap;
    for (const auto& entry : std::filesystem::directory_iterator("/dev/dma_heap")) {
        if ((entry.path().filename() == "system") == system)
            heap = entry.path();
    }
    watchBuffers(pipeline, "it", [heap, stride](Ref<GstBuffer>& buffer) {
        constexpr size_t kRowBytes = 128;
        constexpr size_t kRows = 48;
        // The system heap would make a power of two out of one piece.
        dma_heap_allocation_data request{.len = 7 * 4096, .fd_flags = O_RDWR | O_CLOEXEC};
        DeviceNode(heap).call(DMA_HEAP_IOCTL_ALLOC, request, "allocate");
        const Ref<GstAllocator> allocator(gst_dmabuf_allocator_new());
        Ref<GstBuffer> moved(gst_buffer_new());
        gst_buffer_append_memory(
            moved.get(),
            gst_dmabuf_allocator_alloc(allocator.get(), static_cast<int>(request.fd), request.len));
        Bytes rows(kRows * stride);
        for (size_t row = 0; row < kRows; ++row)
            gst_buffer_extract(buffer.get(), row * kRowBytes, &rows[row * stride], kRowBytes);
        gst_buffer_fill(moved.get(), 0, rows.data(), rows.size());
        std::array<gsize, GST_VIDEO_MAX_PLANES> offsets{};
        std::array<gint, GST_VIDEO_MAX_PLANES> strides{stride};
        gst_buffer_add_video_meta_full(moved.get(), GST_VIDEO_FRAME_FLAG_NONE,
                                       GST_VIDEO_FORMAT_YUY2, kRowBytes / 2, kRows, 1,
                                       offsets.data(), strides.data());
        buffer = std::move(moved);
    });
}

TEST(V4l2Loop, IsBitExactAndUpstreamDrawsInTheDevicesMemory)
{
    Loop loop(busy());
    loop.expectCarries(drawn(kBusy, kYuv, kFrames));
    EXPECT_EQ(loop.sender.stat("it", "copies"), 0U);
    EXPECT_EQ(loop.receiver.stat("receiver", "copies"), 0U);
}

TEST(V4l2Loop, TheSinkDeclaresHalfAFrameAsItsRenderDelay)
{
    Loop loop(busy());
    loop.run(drawn(kBusy, kYuv, kFrames));
    guint64 delay = 0;
    g_object_get(loop.sender.element("it"), "render-delay", &delay, nullptr);
    EXPECT_EQ(delay, GST_SECOND / 60);
}

TEST(V4l2Loop, LosesNoFrameThatComesLate)
{
    // Two at a time, the first of which finds the VDMA in the middle of a repeat.
    Loop loop(busy());
    size_t count = 0;
    watchBuffers(loop.sender, "it", [&count](Ref<GstBuffer>& /*buffer*/) {
        std::this_thread::sleep_for(std::chrono::milliseconds(count++ % 2 == 0 ? 130 : 0));
    });
    loop.expectCarries(drawn(kBusy, kYuv, kFrames));
}

TEST(V4l2Loop, RepacksAnotherFormatBetweenSyncCalls)
{
    const CopyWatch watch;
    Loop loop(busy("video/x-raw,format=Y42B,width=64,height=48"));
    loop.expectCarries(drawn(kBusy, kYuv, kFrames));
    loop.receiver.setState(GST_STATE_NULL);
    EXPECT_EQ(loop.sender.stat("it", "copies"), kFrames);
    EXPECT_EQ(watch.accesses(DMA_BUF_SYNC_WRITE), kFrames);
}

TEST(V4l2Loop, ImportsContiguousDmaBufsAtTheirOwnStride)
{
    Loop loop(busy());
    moveToHeap(loop.sender, false, 512);
    loop.expectCarries(drawn(kBusy, kYuv, kFrames));
    EXPECT_EQ(loop.sender.stat("it", "copies"), 0U);
}

TEST(V4l2Loop, CopiesDmaBufsThatTheDeviceCannotReadAndSaysWhy)
{
    for (const auto& [system, stride, reason] :
         {std::tuple(true, 512, "not contiguous"), std::tuple(false, 132, "strides")}) {
        const CopyWatch watch;
        Loop loop(busy());
        moveToHeap(loop.sender, system, stride);
        loop.expectCarries(drawn(kBusy, kYuv, kFrames));
        EXPECT_GT(loop.sender.stat("it", "copies"), 0U);
        EXPECT_THAT(watch.reasons(), Contains(HasSubstr(reason)));
    }
}

TEST(V4l2Loop, PassesCapturedBuffersOnWithoutACopy)
{
    for (const char* memory : {"video/x-raw", "video/x-raw(memory:DMABuf)"}) {
        Loop loop(fmt::format("{} {} pattern=tartan num-buffers={} ! {},width=64,height=48",
                              on("tpgsrc name=camera", "yuv output 0"), kPatient, kFrames, memory));
        EXPECT_EQ(loop.run(drawn("tpgsrc pattern=tartan", kYuv, 1)), std::vector{0});
        EXPECT_EQ(loop.sender.stat("camera", "copies") + loop.sender.stat("it", "copies"), 0U);
    }
}

TEST(V4l2Loop, GivesUpstreamsBuffersBackWhenAskedAndGoesOnShowingThePicture)
{
    Loop loop(busy(), "sync=false enable-last-sample=false");
    std::vector<Ref<GstBuffer>> sent;
    moveToHeap(loop.sender, false, 128);
    watchBuffers(loop.sender, "it", [&sent](Ref<GstBuffer>& buffer) {
        sent.emplace_back(gst_buffer_ref(buffer.get()));
    });
    const std::vector<Bytes> pictures = drawn(kBusy, kYuv, kFrames);
    loop.run(pictures);
    EXPECT_FALSE(gst_buffer_is_writable(sent.back().get())) << "The VDMA is still reading it.";

    const Ref<GstPad> pad(gst_element_get_static_pad(loop.sender.element("it"), "sink"));
    gst_pad_query(pad.get(), Ref<GstQuery>(gst_query_new_drain()).get());
    for (const Ref<GstBuffer>& buffer : sent) {
        ASSERT_TRUE(gst_buffer_is_writable(buffer.get()));
        gst_buffer_memset(buffer.get(), 0, 0, gst_buffer_get_size(buffer.get()));
    }
    EXPECT_TRUE(waitForMoreFrames(loop.receiver, 10).frames().back().bytes == pictures.back());
}

TEST(V4l2Loop, TheReceiverFollowsTheSenderToAnotherSize)
{
    const std::string other = "video/x-raw,format=YUY2,width=128,height=32";
    Loop loop(fmt::format("tpgsrc backend=emulation ! capsfilter name=caps caps={}", kYuv));
    loop.receiver.setState(GST_STATE_PLAYING);
    loop.sender.setState(GST_STATE_PLAYING);
    waitForPicture(loop.receiver, drawn("tpgsrc", kYuv, 1).at(0));
    loop.sender.set("caps", "caps", other);
    waitForPicture(loop.receiver, drawn("tpgsrc", other, 1).at(0));
    EXPECT_THAT(loop.sender.observed().errors, IsEmpty());
}

TEST(V4l2Loop, LosesNoFrameToNewCaps)
{
    const char* other = "video/x-raw,format=YUY2,width=128,height=32,framerate=30/1";
    std::vector<Bytes> sent = drawn(kBusy, kYuv, kFrames);
    std::ranges::move(drawn(kBusy, other, kFrames), std::back_inserter(sent));
    Loop loop(fmt::format("{} ! c. {} ! c. concat name=c", busy(), busy(other)));
    loop.expectCarries(sent);
    EXPECT_EQ(loop.sender.stat("it", "drops"), 0U);
}

TEST(V4l2Loop, NewCapsWaitForTheFramesThatAreQueued)
{
    // Without a receiver they stay queued, so the first frame of the new size is never taken.
    Pipeline pipeline("concat name=c tpgsrc backend=emulation num-buffers=1 ! {} ! c. "
                      "tpgsrc backend=emulation ! video/x-raw,format=YUY2,width=128,height=32 ! c. "
                      "c. ! {} name=it sync=false timeout-ms=300",
                      kYuv, on("vdmasink", kInput));
    pipeline.setState(GST_STATE_PLAYING);
    EXPECT_THAT(pipeline.waitForEnd().errors, Contains(HasSubstr("blocked")));
    EXPECT_EQ(pipeline.stat("it", "frames"), 1U);
}

TEST(V4l2Loop, ReportsADmaErrorAndRecovers)
{
    // Whichever channel reads or writes first gets the error.
    Pipeline pipeline("tpgsrc name=pattern backend=emulation ! {} ! {} timeout-ms=6000 sync=false "
                      "{} timeout-ms=6000 ! fakesink name=out",
                      kYuv, on("vdmasink", kInput), on("axistreamsrc", kOutput));
    pipeline.setState(GST_STATE_PLAYING);
    waitForMoreFrames(pipeline, 3);
    // Linux hides an error that costs the read channel no more than a repeat.
    for (int errors = 0; pipeline.observed().faults.empty(); ++errors) {
        ASSERT_LT(errors, 40);
        controlRig(rig::Control::PlantDmaError);
        waitForMoreFrames(pipeline, 10);
    }
    EXPECT_EQ(pipeline.observed().faults.front().kind, FaultKind::DmaError);
    pipeline.set("pattern", "pattern", "red");
    waitForPicture(pipeline, drawn("tpgsrc pattern=red", kYuv, 1).at(0));
}

TEST(V4l2Loop, EachEndSaysThatItLacksTheOther)
{
    const Observed alone = Pipeline("{} ! {} timeout-ms=400", busy(), on("vdmasink", kInput)).run();
    EXPECT_TRUE(failsWith(alone, {"blocked", "took no frame for 400 ms", videoNodeNamed(kOutput)}));

    Pipeline receiver("{} timeout-ms=200 ! fakesink", on("axistreamsrc", kOutput));
    receiver.setState(GST_STATE_PLAYING);
    EXPECT_THAT(waitForFault(receiver, FaultKind::NoData).message,
                AllOf(HasSubstr(kInput), HasSubstr("nothing is sent")));
}

TEST(V4l2Loop, RefusesVideoThatTheCoresDoNotCarry)
{
    const auto send = [](const char* caps) {
        return Pipeline("{} ! {}", busy(caps), on("vdmasink", kInput)).run();
    };
    EXPECT_TRUE(failsWith(send("video/x-raw,format=RGB"), {"8-bit YUV 4:2:2", "videoconvert"}));
    EXPECT_TRUE(failsWith(send("video/x-raw,format=v210"), {"8-bit YUV 4:2:2", "v210"}));
    EXPECT_TRUE(
        failsWith(send("video/x-raw,format=YUY2,interlace-mode=interleaved"), {"interleaved"}));
}

void expectFiltersExactly(Pipeline& pipeline, const Observed& seen)
{
    EXPECT_THAT(seen.errors, IsEmpty());
    const Observed sent = Pipeline("{} ! fakesink name=out", busy()).run();
    EXPECT_EQ(placesIn(sent.pictures(), seen.pictures()),
              placesIn(sent.pictures(), sent.pictures()));
    EXPECT_EQ(each(seen, &Captured::pts), each(sent, &Captured::pts));
    EXPECT_EQ(pipeline.stat("it", "drops"), 0U);
}

void expectOnlyTheWarningOfRepeats(Observed seen)
{
    EXPECT_THAT(seen.warnings, testing::ElementsAre(HasSubstr("each frame at least twice")));
    seen.warnings.clear();
    EXPECT_TRUE(isClean(seen));
}

TEST(V4l2PairFilter, GivesEachFrameOnceAndCopiesNothing)
{
    for (const char* node : {kInput, kOutput}) {
        Pipeline pipeline("{} ! {} name=it {} ! fakesink name=out enable-last-sample=false", busy(),
                          on("axistreamfilter", node), kPatient);
        const Observed seen = pipeline.run();
        expectOnlyTheWarningOfRepeats(seen);
        expectFiltersExactly(pipeline, seen);
        EXPECT_EQ(pipeline.stat("it", "copies"), 0U);
    }
}

/// A sender that meets a halted write channel leaves the first line of a frame in the TPG.
void leaveAStumpInTheLoop()
{
    // This sets the formats of the loop, and leaves it empty.
    Pipeline("{} ! {} {} ! fakesink", busy(), on("axistreamfilter", kInput), kPatient).run();
    const DeviceNode idle = occupy(kOutput);
    int type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
    idle.call(VIDIOC_STREAMON, type, "start");
    EXPECT_TRUE(failsWith(Pipeline("{} ! {} timeout-ms=200", busy(), on("vdmasink", kInput)).run(),
                          {"took no frame"}));
}

TEST(V4l2PairFilter, TakesTheStumpOfAnEarlierStreamForNoError)
{
    leaveAStumpInTheLoop();
    Pipeline pipeline("{} ! {} name=it {} ! fakesink name=out", busy(),
                      on("axistreamfilter", kInput), kPatient);
    const Observed seen = pipeline.run();
    expectOnlyTheWarningOfRepeats(seen);
    expectFiltersExactly(pipeline, seen);
}

TEST(V4l2PairFilter, LeavesTheRepeatsOutWhicheverSideIsSlow)
{
    for (const char* slow : {"it", "out"}) {
        Pipeline pipeline("{} ! {} name=it {} ! fakesink name=out", busy(),
                          on("axistreamfilter", kInput), kPatient);
        size_t count = 0;
        watchBuffers(pipeline, slow, [&count](Ref<GstBuffer>& /*buffer*/) {
            // Once for long enough that the stream is stopped.
            std::this_thread::sleep_for(
                std::chrono::milliseconds(++count == 5 ? 1500 : count % 3 * 45));
        });
        expectFiltersExactly(pipeline, pipeline.run());
    }
}

TEST(V4l2PairFilter, LosesNoFrameToADmaError)
{
    Pipeline pipeline("{} ! {} name=it timeout-ms=6000 ! fakesink name=out", busy(),
                      on("axistreamfilter", kInput));
    size_t count = 0;
    watchBuffers(pipeline, "out", [&count](Ref<GstBuffer>& /*buffer*/) {
        if (++count == 2)
            controlRig(rig::Control::PlantDmaError);
    });
    expectFiltersExactly(pipeline, pipeline.run());
}

std::string filterLine(const ScratchDirectory& /*scratch*/)
{
    return fmt::format("{} backend=emulation ! {} ! {}", kBusy, kYuv,
                       on("axistreamfilter", kInput));
}

std::string feederLine(const ScratchDirectory& /*scratch*/)
{
    return fmt::format("{} backend=emulation ! {} ! {} timeout-ms=0", kBusy, kYuv,
                       on("vdmasink", kInput));
}

INSTANTIATE_TEST_SUITE_P(
    V4l2Loop, SourceConformance,
    testing::Values(SourceCase{"Filter", "v4l2", filterLine, kYuv, std::string(kBusy)},
                    SourceCase{"Receiver", "v4l2", launchOn("axistreamsrc", kOutput), kYuv,
                               std::string(kBusy), true, true, feederLine}),
    testing::PrintToStringParamName());

INSTANTIATE_TEST_SUITE_P(V4l2Loop, SinkConformance,
                         testing::Values(SinkCase{.name = "Sender",
                                                  .backend = "v4l2",
                                                  .element = launchOn("vdmasink", kInput),
                                                  .caps = kYuv,
                                                  .receiver = launchOn("axistreamsrc", kOutput),
                                                  .lossy = true}),
                         testing::PrintToStringParamName());

Scenario loopScenario()
{
    const auto line = [](const ScratchDirectory& /*scratch*/) {
        return fmt::format(
            "tpgsrc backend=emulation ! capsfilter name=caps caps=\"{}\" ! {} "
            "sync=false async=false timeout-ms=0 {} timeout-ms=0 ! fakesink name=last",
            kYuv, on("vdmasink", kInput), on("axistreamsrc", kOutput));
    };
    return {"Loop", line};
}

Scenario filterScenario()
{
    const auto line = [](const ScratchDirectory& /*scratch*/) {
        return fmt::format("tpgsrc backend=emulation ! {} ! {} timeout-ms=0 ! fakesink name=last",
                           changingCaps(kYuv), on("axistreamfilter", kInput));
    };
    return {"Filter", line, {"video/x-raw,format=YUY2,width=96,height=32", kYuv}};
}

INSTANTIATE_FLOWING(V4l2Loop, testing::Values(loopScenario(), filterScenario()));

Scenario alone(const char* name, const std::string& before, const char* node,
               const std::string& after)
{
    return {name, [=](const ScratchDirectory& /*scratch*/) { return on(before, node) + after; }};
}

INSTANTIATE_TEST_SUITE_P(
    V4l2Loop, Blocked,
    testing::Values(
        alone("Receiver", "axistreamsrc timeout-ms=0", kOutput, " ! fakesink name=last"),
        alone("Sender", fmt::format("tpgsrc backend=emulation ! {} ! vdmasink timeout-ms=0", kYuv),
              kInput, " name=last sync=false"),
        withoutSignal(filterScenario())),
    testing::PrintToStringParamName());

} // namespace
} // namespace axv::test
