// What axistreamfilter owes to a pipeline, whatever is inside it.

#include <future>
#include <thread>

#include <gst/check/gstharness.h>
#include <gst/video/video.h>

#include "tests/conformance/conformance.h"
#include "tests/filter/filter_test.h"

namespace axv::test {
namespace {

using gst::Ref;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string kBoard =
    fmt::format("backend=emulation board=\"{}/examples/boards/loopback.toml\"",
                std::getenv("AXIVIDEO_SOURCE_DIR"));

SourceCase filterCase(const char* name, const char* backend, const std::string& properties)
{
    return {name, backend,
            fixed(fmt::format("{} backend=emulation ! axistreamfilter {}", kBusy, properties)),
            "video/x-raw,format=RGB,width=64,height=64", std::string(kBusy)};
}

INSTANTIATE_TEST_SUITE_P(Filter, SourceConformance,
                         testing::Values(filterCase("LoopBack", "emulation", "backend=emulation"),
                                         filterCase("Board", "emulation", kBoard),
                                         filterCase("Rtl", "rtl", kFifo + " stall=0.2"),
                                         SourceCase{"Generator", "rtl",
                                                    fixed("axistreamsrc " + kRamp),
                                                    "video/x-raw,format=GRAY8,width=16,height=4"}),
                         testing::PrintToStringParamName());
GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(SinkConformance);

class AnyFilter : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Backends, AnyFilter, testing::Values("backend=emulation", kFifo),
                         [](const auto& each) { return each.index == 0 ? "LoopBack" : "Rtl"; });

TEST_P(AnyFilter, KeepsCapsPicturesAndTimes)
{
    for (const char* caps :
         {"video/x-raw,format=BGRx,width=30,height=6,pixel-aspect-ratio=4/3,framerate=25/1",
          "video/x-raw,format=NV12,width=32,height=8,colorimetry=bt709",
          "video/x-raw,format=UYVY,width=32,height=8,interlace-mode=interleaved,"
          "field-order=bottom-field-first",
          "video/x-raw(format:Interlaced),format=RGB,width=8,height=8,interlace-mode=alternate"}) {
        SCOPED_TRACE(caps);
        const Observed seen = run(through(GetParam(), 4, caps));
        ASSERT_TRUE(isClean(seen));
        ASSERT_EQ(seen.pictures(), seen.pictures("in"));
        for (size_t i = 0; i < 4; ++i) {
            const Captured in = seen.frames("in")[i];
            const Captured out = seen.frames()[i];
            EXPECT_EQ(std::tie(out.caps, out.pts, out.duration, out.offset),
                      std::tie(in.caps, in.pts, in.duration, in.offset));
            EXPECT_EQ(out.flags | GST_BUFFER_FLAG_TAG_MEMORY,
                      in.flags | GST_BUFFER_FLAG_TAG_MEMORY);
        }
    }
}

TEST_P(AnyFilter, AsksUpstreamForWhatDownstreamFixes)
{
    const Observed seen =
        run(through(GetParam() + " ! video/x-raw,format=v308,width=20,height=6", 1, "video/x-raw"));
    ASSERT_TRUE(isClean(seen));
    EXPECT_EQ(seen.frames("in").at(0).caps, seen.frames().at(0).caps);
}

TEST_P(AnyFilter, InjectsOnItsInputAndJudgesItsOutput)
{
    const std::string faulty = GetParam() + " inject=eol-early@1:2,no-sof@3";
    const Observed seen = run(through(faulty, 6, kSmall));
    ASSERT_EQ(seen.faults.size(), 2U);
    EXPECT_EQ(seen.faults[0].kind, FaultKind::EolEarly);
    EXPECT_EQ(seen.faults[0].frame, 1U);
    EXPECT_EQ(seen.faults[0].line, 2U);
    EXPECT_EQ(seen.faults[1].kind, FaultKind::NoSof);
    EXPECT_THAT(each(seen, &Captured::offset), ElementsAre(0, 1, 2, 4, 5));
    EXPECT_THAT(flagged(seen, GST_BUFFER_FLAG_CORRUPTED), ElementsAre(1));

    const Observed dropping = run(through(faulty + " on-fault=drop", 6, kSmall));
    EXPECT_THAT(flagged(dropping, GST_BUFFER_FLAG_DISCONT), ElementsAre(0, 2, 4));
    EXPECT_TRUE(failsWith(run(through(faulty + " on-fault=error", 6, kSmall)), {"eol-early"}));
}

TEST_P(AnyFilter, CountsEachFrameWithoutSofOnce)
{
    for (const char* inject : {"no-sof@1,no-sof@5", "no-sof@4,no-sof@5"}) {
        SCOPED_TRACE(inject);
        Pipeline pipeline("{}", through(GetParam() + " inject=" + inject, 6, kSmall));
        pipeline.setState(GST_STATE_PLAYING);
        const Observed seen = pipeline.waitForEnd();
        EXPECT_EQ(seen.frames().size(), 4U);
        EXPECT_EQ(pipeline.stat("f", "drops"), 2U);
        EXPECT_GE(pipeline.stat("f", "no-sof"), 1U);
        EXPECT_EQ(pipeline.stat("f", "frame-dropped"), 0U);
    }
}

TEST_P(AnyFilter, PassesAnEmptyStream)
{
    EXPECT_TRUE(isClean(run(through(GetParam(), 0, kSmall))));
}

TEST(LoopBack, RefusesWhatItCannotDo)
{
    EXPECT_TRUE(failsWith(run(through("link=l")), {"link", "filter"}));
    EXPECT_TRUE(failsWith(run(through("backend=emulation stall=0.5")), {"stall"}));
    EXPECT_TRUE(failsWith(run(through("backend=emulation ! video/x-raw,format=RGB")), {"RGB"}));
}

/// The filter alone, given 64x4 grey frames one at a time.
class Harness {
public:
    explicit Harness(const std::string& properties)
        : harness_(gst_harness_new_parse(("axistreamfilter " + properties).c_str()))
    {
        setWidth(64);
    }
    ~Harness() { gst_harness_teardown(harness_); }
    Harness(const Harness&) = delete;
    Harness& operator=(const Harness&) = delete;

    GstHarness* get() const { return harness_; }

    void setWidth(unsigned width)
    {
        width_ = width;
        gst_harness_set_src_caps_str(
            harness_,
            fmt::format("video/x-raw,format=GRAY8,width={},height=4,framerate=25/1", width)
                .c_str());
    }

    GstBuffer* frame(GstClockTime time) const
    {
        GstBuffer* buffer = gst_harness_create_buffer(harness_, size_t{width_} * 4);
        gst_buffer_memset(buffer, 0, 0, size_t{width_} * 4);
        GST_BUFFER_PTS(buffer) = time;
        return buffer;
    }

    void push(GstClockTime time)
    {
        EXPECT_EQ(gst_harness_push(harness_, frame(time)), GST_FLOW_OK);
    }
    Ref<GstBuffer> pull() { return Ref<GstBuffer>(gst_harness_pull(harness_)); }

private:
    GstHarness* harness_;
    unsigned width_ = 0;
};

TEST(Filter, GivesAFrameWithoutWaitingForTheNext)
{
    for (const std::string& properties : {std::string("backend=emulation"), kMoody}) {
        Harness harness(properties);
        for (const GstClockTime time : {7, 1000, 1001}) {
            harness.push(time);
            EXPECT_EQ(GST_BUFFER_PTS(harness.pull().get()), time);
        }
        EXPECT_EQ(gst_harness_query_latency(harness.get()), 80 * GST_MSECOND);
    }
}

TEST(Filter, KeepsTheMetasThatStillHold)
{
    const auto metasAfter = [](const std::string& properties) {
        Harness harness(properties);
        GstBuffer* buffer = harness.frame(0);
        const Ref<GstCaps> clock(gst_caps_new_empty_simple("timestamp/x-test"));
        gst_buffer_add_reference_timestamp_meta(buffer, clock.get(), 5, 1);
        gst_buffer_add_video_region_of_interest_meta(buffer, "face", 40, 1, 2, 2);
        gst_harness_push(harness.get(), buffer);
        const Ref<GstBuffer> out = harness.pull();
        return std::pair(
            gst_buffer_get_n_meta(out.get(), GST_REFERENCE_TIMESTAMP_META_API_TYPE),
            gst_buffer_get_n_meta(out.get(), GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE));
    };
    EXPECT_EQ(metasAfter(kMoody), std::pair(1U, 1U));
    EXPECT_EQ(metasAfter(kMoody + " ports=mode=10 ! capsfilter caps=video/x-raw,width=32"),
              std::pair(1U, 0U));
}

TEST(Filter, KeepsEventsBehindTheFrameThatACoreHolds)
{
    Harness harness(kSobel);
    std::vector<std::string> order;
    const auto note = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer notes) {
        auto& list = *static_cast<std::vector<std::string>*>(notes);
        if ((info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0)
            list.push_back(std::to_string(gst_buffer_get_size(GST_PAD_PROBE_INFO_BUFFER(info))));
        else if (GstEvent* event = GST_PAD_PROBE_INFO_EVENT(info);
                 GST_EVENT_TYPE(event) != GST_EVENT_CUSTOM_DOWNSTREAM)
            list.emplace_back(GST_EVENT_TYPE_NAME(event));
        return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(harness.get()->sinkpad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, note, &order,
                      nullptr);
    harness.push(0);
    gst_harness_push_event(harness.get(), gst_event_new_gap(1, 1));
    harness.push(2);
    harness.setWidth(32);
    harness.push(3);
    gst_harness_push_event(harness.get(), gst_event_new_eos());
    std::erase(order, "segment");
    EXPECT_THAT(order, ElementsAre("caps", "256", "gap", "256", "caps", "128", "eos"));
}

TEST(Filter, ForgetsAHeldFrameOnAFlush)
{
    Harness harness(kSobel);
    harness.push(1);
    gst_harness_push_event(harness.get(), gst_event_new_flush_start());
    gst_harness_push_event(harness.get(), gst_event_new_flush_stop(TRUE));
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_harness_push_event(harness.get(), gst_event_new_segment(&segment));
    harness.push(2);
    gst_harness_push_event(harness.get(), gst_event_new_eos());
    ASSERT_EQ(gst_harness_buffers_in_queue(harness.get()), 1U);
    EXPECT_EQ(GST_BUFFER_PTS(harness.pull().get()), 2U);
}

/// Holds up the first item of that type on a pad, until release().
class Gate {
public:
    Gate(GstPad* pad, GstPadProbeType type)
    {
        const auto hold = [](GstPad* /*pad*/, GstPadProbeInfo* /*info*/, gpointer gate) {
            static_cast<Gate*>(gate)->reached_.set_value();
            static_cast<Gate*>(gate)->released_.get_future().wait();
            return GST_PAD_PROBE_REMOVE;
        };
        gst_pad_add_probe(pad, type, hold, this, nullptr);
    }

    void awaitArrival() { reached_.get_future().wait(); }
    void release() { released_.set_value(); }

private:
    std::promise<void> reached_;
    std::promise<void> released_;
};

TEST(Filter, SurvivesAFlushWhileEosWaitsForTheLastFrame)
{
    Harness harness("backend=emulation");
    const auto send = [&](GstEvent* event) { gst_harness_push_event(harness.get(), event); };
    Gate lastFrame(harness.get()->sinkpad, GST_PAD_PROBE_TYPE_BUFFER);
    harness.push(1);
    lastFrame.awaitArrival();

    Gate eos(Ref<GstPad>(gst_pad_get_peer(harness.get()->srcpad)).get(),
             GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM);
    std::thread ending(send, gst_event_new_eos());
    eos.awaitArrival();
    eos.release();
    // Nothing shows that EOS has begun to wait. If it has not, this test is only weaker.
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    std::thread flushing(send, gst_event_new_flush_start());
    ending.join();
    lastFrame.release();
    flushing.join();

    send(gst_event_new_flush_stop(TRUE));
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    send(gst_event_new_segment(&segment));
    while (const Ref<GstBuffer> flushed{gst_harness_try_pull(harness.get())}) {
    }
    harness.push(2);
    EXPECT_EQ(GST_BUFFER_PTS(harness.pull().get()), 2U);
}

TEST(Filter, SendsAStreamStartThatMetAFlushBeforeItsCaps)
{
    Harness harness("backend=emulation");
    // As when a flush has reached the source pad, and the event is already past the sink pad.
    gst_pad_push_event(Ref<GstPad>(gst_pad_get_peer(harness.get()->sinkpad)).get(),
                       gst_event_new_flush_start());
    gst_harness_push_event(harness.get(), gst_event_new_stream_start("second"));
    gst_harness_push_event(harness.get(), gst_event_new_flush_start());
    gst_harness_push_event(harness.get(), gst_event_new_flush_stop(TRUE));
    while (const Ref<GstEvent> earlier{gst_harness_try_pull_event(harness.get())}) {
    }

    harness.setWidth(32);
    harness.push(1);
    ASSERT_TRUE(harness.pull());
    for (const char* type : {"stream-start", "caps", "segment"})
        EXPECT_STREQ(
            GST_EVENT_TYPE_NAME(Ref<GstEvent>(gst_harness_pull_event(harness.get())).get()), type);
}

TEST(Filter, TellsFramecheckOfItsBackEndAndFaults)
{
    const ScratchDirectory scratch;
    run(through(fmt::format("{} ports=mode=3 ! framecheck report={}", kMoody,
                            scratch.path("report.json"))));
    EXPECT_THAT(scratch.read("report.json"), HasSubstr("\"f\": \"rtl\""));
    EXPECT_THAT(scratch.read("report.json"), HasSubstr("\"rtl-assertion\": 1"));
}

} // namespace
} // namespace axv::test
