// Defaults, states, statistics and memory.

#include <gst/video/video.h>

#include "tests/elements/element_test.h"
#include "tests/support/allocations.h"

namespace axv::test {
namespace {

using gst::Ref;
using testing::ElementsAre;
using testing::SizeIs;

using Lifecycle = ElementTest;

std::string paceOf(std::string_view properties)
{
    const Pipeline pipeline("tpgsrc ! vdmasink name=sink {}", properties);
    return fmt::format("sync={} qos={} async={} late={}", pipeline.property("sink", "sync"),
                       pipeline.property("sink", "qos"), pipeline.property("sink", "async"),
                       pipeline.property("sink", "max-lateness") != "-1");
}

TEST_F(Lifecycle, ASinkThatRecordsDropsNothingForLatenessUnlessItIsToldTo)
{
    EXPECT_EQ(paceOf(""), "sync=true qos=true async=true late=true");
    EXPECT_EQ(paceOf("location=s"), "sync=false qos=false async=true late=false");
    EXPECT_EQ(paceOf("link=l"), "sync=false qos=false async=false late=false");
    EXPECT_EQ(paceOf("sync=true link=l"), "sync=true qos=false async=false late=false");
    EXPECT_EQ(paceOf("link=l sync=true"), "sync=true qos=false async=false late=false");
}

TEST_F(Lifecycle, ASinkSendsItsFirstFrameHoweverLateButNotTheNext)
{
    Pipeline pipeline("tpgsrc num-buffers=2 ! {} ! vdmasink name=sink qos=false max-lateness=1000",
                      kSmall);
    // As if it had been playing for ten seconds.
    const Ref<GstClock> clock(gst_system_clock_obtain());
    gst_pipeline_use_clock(GST_PIPELINE_CAST(pipeline.get()), clock.get());
    gst_element_set_start_time(pipeline.get(), GST_CLOCK_TIME_NONE);
    gst_element_set_base_time(pipeline.get(), gst_clock_get_time(clock.get()) - 10 * GST_SECOND);

    settle(pipeline, GST_STATE_PAUSED);
    EXPECT_EQ(pipeline.property("sink", "max-lateness"), "1000");
    pipeline.setState(GST_STATE_PLAYING);
    EXPECT_TRUE(pipeline.waitForEnd().eos);
    EXPECT_EQ(pipeline.stat("sink", "frames"), 1U);
    EXPECT_EQ(pipeline.stat("sink", "drops"), 1U);
}

TEST_F(Lifecycle, ASinkWithNowhereToSendKeepsRealTime)
{
    const auto start = std::chrono::steady_clock::now();
    Pipeline pipeline("tpgsrc num-buffers=6 ! {} ! vdmasink name=sink qos=false", kSmall);
    EXPECT_TRUE(pipeline.run().eos);
    EXPECT_GE(std::chrono::steady_clock::now() - start, std::chrono::milliseconds(160));
}

TEST_F(Lifecycle, ThePrerollFrameIsSentOnceAndOnlyWhenPlaying)
{
    Pipeline pipeline("tpgsrc num-buffers=2 ! {} ! vdmasink name=sink location={}", kSmall,
                      path("s.hex"));
    settle(pipeline, GST_STATE_PAUSED);
    EXPECT_EQ(pipeline.stat("sink", "frames"), 0U);
    pipeline.setState(GST_STATE_PLAYING);
    EXPECT_TRUE(isClean(pipeline.waitForEnd()));
    // All is in the file by EOS, before the sink stops.
    EXPECT_THAT(rowsOf("s.hex"), SizeIs(512));
}

TEST_F(Lifecycle, StatsCountARepackingAsACopy)
{
    for (const auto& [format, properties, copies] :
         {std::tuple("RGB", "", 3U), std::tuple("RGB", "component-order=rgb", 0U),
          std::tuple("YUY2", "", 0U), std::tuple("UYVY", "", 3U)}) {
        Pipeline pipeline("tpgsrc num-buffers=3 ! video/x-raw,format={},width=64,height=4 ! "
                          "vdmasink name=sink location={} {}",
                          format, path("s.axis"), properties);
        EXPECT_TRUE(isClean(pipeline.run()));
        EXPECT_EQ(pipeline.stat("sink", "frames"), 3U);
        EXPECT_EQ(pipeline.stat("sink", "copies"), copies) << format << properties;
        EXPECT_EQ(pipeline.stat("sink", "drops") + pipeline.stat("sink", "repeats"), 0U);
    }
}

TEST_F(Lifecycle, ARestartForgetsTheLastRunAndTakesNewSettings)
{
    const auto sent = record("a.axis", 3, kSmall, "inject=eol-late@1");
    const auto other = record("b.csv", 2, "video/x-raw,format=NV12,width=8,height=2");
    Pipeline pipeline("axistreamsrc name=first location={} ! vdmasink link=l timeout-ms=0 "
                      "axistreamsrc link=l timeout-ms=0 ! fakesink name=out",
                      path("missing"));
    const auto runAgain = [&](const char* name) {
        pipeline.forget();
        pipeline.set("first", "location", path(name));
        pipeline.setState(GST_STATE_PLAYING);
        Observed seen = pipeline.waitForEnd();
        pipeline.setState(GST_STATE_READY);
        return seen;
    };
    for (int round = 0; round < 2; ++round) {
        EXPECT_TRUE(failsWith(runAgain("missing"), {"missing"}));
        const Observed seen = runAgain("a.axis");
        EXPECT_EQ(seen.pictures(), sent);
        EXPECT_THAT(seen.warnings, SizeIs(1));
        EXPECT_EQ(pipeline.stat("first", "faults"), 1U);
        EXPECT_EQ(runAgain("b.csv").pictures(), other);
        EXPECT_EQ(pipeline.stat("first", "faults"), 0U);
        EXPECT_EQ(pipeline.stat("first", "frames"), 2U);
    }
}

TEST_F(Lifecycle, ASeekAfterEosRecordsOnWithoutAFault)
{
    const auto sent = record("in.axis", 3);
    for (const char* name : {"s.axis", "s.csv"}) {
        Pipeline pipeline("axistreamsrc location={} ! vdmasink location={}", path("in.axis"),
                          path(name));
        pipeline.setState(GST_STATE_PLAYING);
        pipeline.waitForEnd();
        pipeline.forget();
        ASSERT_TRUE(
            gst_element_seek_simple(pipeline.get(), GST_FORMAT_DEFAULT, GST_SEEK_FLAG_FLUSH, 2));
        EXPECT_TRUE(isClean(pipeline.waitForEnd()));

        const Observed seen = replay(name);
        EXPECT_TRUE(isClean(seen));
        EXPECT_THAT(seen.pictures(), ElementsAre(sent[0], sent[1], sent[2], sent[2]));
        EXPECT_THAT(flagged(seen, GST_BUFFER_FLAG_DISCONT), ElementsAre(0, 3));
    }
}

TEST_F(Lifecycle, AnyOrderOfStatesEndsInACleanRun)
{
    const auto sent = record("in.axis", 6);
    Pipeline pipeline("axistreamsrc location={} ! queue ! vdmasink link=l location={} timeout-ms=0 "
                      "tpgsrc pattern=passthrough link=l timeout-ms=0 ! queue ! fakesink name=out",
                      path("in.axis"), path("s.hex"));
    for (const uint8_t choice : randomBytes(150))
        ASSERT_NE(pipeline.setState(static_cast<GstState>(GST_STATE_NULL + choice % 4)),
                  GST_STATE_CHANGE_FAILURE);
    pipeline.setState(GST_STATE_NULL);
    EXPECT_THAT(pipeline.observed().errors, testing::IsEmpty());

    pipeline.forget();
    const Observed seen = pipeline.run();
    EXPECT_TRUE(isClean(seen));
    EXPECT_EQ(seen.pictures(), sent);
}

TEST_F(Lifecycle, TheSinkOffersAPoolAndVideoMeta)
{
    Pipeline pipeline("appsrc ! vdmasink name=sink");
    pipeline.setState(GST_STATE_PAUSED);
    const Ref<GstCaps> caps(gst_caps_from_string(std::string(kSmall).c_str()));
    const Ref<GstQuery> query(gst_query_new_allocation(caps.get(), TRUE));
    const Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element("sink"), "sink"));
    ASSERT_TRUE(gst_pad_query(pad.get(), query.get()));
    EXPECT_TRUE(gst_query_find_allocation_meta(query.get(), GST_VIDEO_META_API_TYPE, nullptr));
    GstBufferPool* pool = nullptr;
    guint size = 0;
    gst_query_parse_nth_allocation_pool(query.get(), 0, &pool, &size, nullptr, nullptr);
    EXPECT_TRUE(Ref<GstBufferPool>(pool));
    EXPECT_EQ(size, 768U);
}

/// From buffer 200 to buffer 400 into `last`: by then every queue has been full once.
uint64_t allocationsOnceRunning(const std::string& line)
{
    Pipeline pipeline("{}", line);
    struct Marks {
        uint64_t atStart = allocationsSoFar();
        std::array<uint64_t, 401> atBuffer{};
        size_t buffers = 0;
    } marks;
    const auto mark = [](GstPad*, GstPadProbeInfo*, gpointer data) {
        auto& so = *static_cast<Marks*>(data);
        if (so.buffers < so.atBuffer.size())
            so.atBuffer[so.buffers++] = allocationsSoFar();
        return GST_PAD_PROBE_OK;
    };
    const Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element("last"), "sink"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, mark, &marks, nullptr);
    EXPECT_TRUE(isClean(pipeline.run()));
    EXPECT_EQ(marks.buffers, marks.atBuffer.size());
    EXPECT_GT(marks.atBuffer[0], marks.atStart + 50) << "the plugin's set-up was not counted";
    return marks.atBuffer[400] - marks.atBuffer[200];
}

TEST_F(Lifecycle, NothingIsAllocatedForAFrameOnceRunning)
{
    if (allocationsSoFar() == 0)
        GTEST_SKIP() << "operator new is ThreadSanitizer's";
    constexpr std::string_view kEnd =
        "filesink name=last buffer-mode=unbuffered location=/dev/null";
    for (const char* fields :
         {"format=RGB", "format=YUY2", "format=NV12,interlace-mode=interleaved"}) {
        const std::string source =
            fmt::format("tpgsrc num-buffers=600 pattern=zone-plate motion=true box=true "
                        "noise-gain=9 ! video/x-raw,width=4,height=4,{}",
                        fields);
        for (const char* name : {"s.axis", "s.csv", "s.hex"}) {
            SCOPED_TRACE(fmt::format("{} in {}", fields, name));
            EXPECT_EQ(allocationsOnceRunning(
                          fmt::format("{} ! vdmasink name=last location={}", source, path(name))),
                      0U);
            EXPECT_EQ(allocationsOnceRunning(
                          fmt::format("axistreamsrc location={} ! {}", path(name), kEnd)),
                      0U);
        }
        // A link's queue grows by doubling, whenever its receiver first falls that far behind.
        EXPECT_LT(allocationsOnceRunning(fmt::format(
                      "{} ! vdmasink link=l timeout-ms=0 axistreamsrc link=l timeout-ms=0 ! {}",
                      source, kEnd)),
                  10U);
    }
}

TEST_F(Lifecycle, TheLeakTracerIsWatching)
{
    GList* tracers = gst_tracing_get_active_tracers();
    std::vector<std::string> names;
    for (const GList* item = tracers; item != nullptr; item = item->next)
        names.emplace_back(G_OBJECT_TYPE_NAME(item->data));
    g_list_free_full(tracers, gst_object_unref);
    EXPECT_THAT(names, testing::Contains("GstLeaksTracer"));
}

} // namespace
} // namespace axv::test
