// tpgsrc as an element. tests/unit/pattern has the pixels.

#include <gst/check/gstharness.h>
#include <gst/controller/controller.h>

#include "tests/elements/element_test.h"

namespace axv::test {
namespace {

using gst::Ref;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

using TpgSrc = ElementTest;

constexpr auto kFlush = static_cast<GstSeekFlags>(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE);
constexpr std::string_view kPixel = "video/x-raw,format=RGBA,width=1,height=1";

Captured firstFrame(std::string_view properties, std::string_view caps)
{
    return Pipeline("tpgsrc num-buffers=1 {} ! {} ! fakesink name=out", properties, caps)
        .run()
        .frames()
        .at(0);
}

/// Calls `action` on the streaming thread, with the offset of each buffer that leaves `src`.
void afterEachBuffer(Pipeline& pipeline, std::function<void(guint64)> action)
{
    using Action = decltype(action);
    const Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element("src"), "src"));
    gst_pad_add_probe(
        pad.get(), GST_PAD_PROBE_TYPE_BUFFER,
        [](GstPad*, GstPadProbeInfo* info, gpointer data) {
            (*static_cast<Action*>(data))(GST_BUFFER_OFFSET(info->data));
            return GST_PAD_PROBE_OK;
        },
        new Action(std::move(action)), [](gpointer data) { delete static_cast<Action*>(data); });
}

TEST_F(TpgSrc, LeftFreeItGivesStillColourBarsInRgbAt640x480And30)
{
    Pipeline pipeline("tpgsrc name=src num-buffers=3 ! fakesink name=out");
    const Observed seen = pipeline.run();
    ASSERT_TRUE(isClean(seen));
    EXPECT_THAT(seen.frames().at(0).caps,
                AllOf(HasSubstr("format=(string)RGB,"), HasSubstr("width=(int)640"),
                      HasSubstr("height=(int)480"), HasSubstr("framerate=(fraction)30/1"),
                      HasSubstr("progressive"), HasSubstr("pixel-aspect-ratio=(fraction)1/1")));
    EXPECT_THAT(each(seen, &Captured::pts), ElementsAre(0, 33'333'333, 66'666'666));
    EXPECT_THAT(each(seen, &Captured::offset), ElementsAre(0, 1, 2));
    EXPECT_EQ(pipeline.property("src", "active-backend"), "emulation");
    EXPECT_EQ(pipeline.stat("src", "frames"), 3U);

    const auto pictures = seen.pictures();
    EXPECT_TRUE(pictures[0] == pictures[2]);
    const std::array<int, 8> bars{0xffffff, 0xffff00, 0x00ffff, 0x00ff00,
                                  0xff00ff, 0xff0000, 0x0000ff, 0x000000};
    for (size_t bar = 0; bar < bars.size(); ++bar) {
        const uint8_t* pixel = &pictures[0][bar * 80 * 3];
        EXPECT_EQ(pixel[0] << 16 | pixel[1] << 8 | pixel[2], bars[bar]);
    }
}

TEST_F(TpgSrc, ColoursFollowTheColorimetryWhichIsAlwaysStated)
{
    const auto red = [](std::string_view fields) {
        Captured frame =
            firstFrame("pattern=red", fmt::format("video/x-raw,format=v308,width=1,{}", fields));
        frame.bytes.resize(3);
        return frame;
    };
    EXPECT_THAT(red("height=576").bytes, ElementsAre(81, 90, 240));
    EXPECT_THAT(red("height=576").caps, HasSubstr("bt601"));
    EXPECT_THAT(red("height=578").bytes, ElementsAre(63, 102, 240));
    EXPECT_THAT(red("height=578").caps, HasSubstr("bt709"));
    EXPECT_THAT(red("height=2,colorimetry=bt709").bytes, ElementsAre(63, 102, 240));
    EXPECT_THAT(red("height=2,colorimetry=bt2020").bytes, ElementsAre(74, 97, 240));
    EXPECT_THAT(red("height=2,colorimetry=1:4:0:0").bytes, ElementsAre(76, 85, 255));
    EXPECT_THAT(firstFrame("", "video/x-raw,format=NV12").caps, HasSubstr("chroma-site"));
}

TEST_F(TpgSrc, ARateOfZeroGivesOnePicture)
{
    const Observed seen = Pipeline("tpgsrc ! {},framerate=0/1 ! fakesink name=out", kSmall).run();
    EXPECT_TRUE(isClean(seen));
    EXPECT_THAT(seen.frames(), SizeIs(1));
}

TEST_F(TpgSrc, LiveItDoesNotPrerollAndHasAFrameOfLatency)
{
    Pipeline pipeline("tpgsrc name=src is-live=true ! {},framerate=50/1 ! fakesink name=out",
                      kSmall);
    EXPECT_EQ(pipeline.setState(GST_STATE_PAUSED), GST_STATE_CHANGE_NO_PREROLL);
    pipeline.setState(GST_STATE_PLAYING);
    waitForFrames(pipeline, 1);

    const Ref<GstQuery> query(gst_query_new_latency());
    ASSERT_TRUE(gst_element_query(pipeline.element("src"), query.get()));
    gboolean live = FALSE;
    GstClockTime least = 0;
    gst_query_parse_latency(query.get(), &live, &least, nullptr);
    EXPECT_TRUE(live);
    EXPECT_EQ(least, 20 * GST_MSECOND);
}

TEST_F(TpgSrc, LiveItWaitsForThePipelinesClock)
{
    const std::unique_ptr<GstHarness, void (*)(GstHarness*)> harness(gst_harness_new("tpgsrc"),
                                                                     gst_harness_teardown);
    g_object_set(harness->element, "is-live", TRUE, nullptr);
    gst_harness_use_testclock(harness.get());
    gst_harness_set_sink_caps_str(harness.get(), fmt::format("{},framerate=25/1", kSmall).c_str());
    gst_harness_play(harness.get());
    const Ref<GstTestClock> clock(gst_harness_get_testclock(harness.get()));
    for (unsigned frame = 0; frame < 3; ++frame) {
        ASSERT_TRUE(gst_harness_wait_for_clock_id_waits(harness.get(), 1, 60));
        EXPECT_EQ(gst_harness_buffers_received(harness.get()), frame);
        EXPECT_EQ(gst_test_clock_get_next_entry_time(clock.get()), frame * 40 * GST_MSECOND);
        gst_harness_crank_single_clock_wait(harness.get());
        const Ref<GstBuffer> buffer(gst_harness_pull(harness.get()));
        EXPECT_EQ(GST_BUFFER_PTS(buffer.get()), frame * 40 * GST_MSECOND);
    }
}

class Seeking : public ElementTest {
protected:
    static GstClockTime timeOf(unsigned frame) { return frame * GST_SECOND * 1001 / 30000; }

    static Observed play(const std::string& line, GstFormat format, gint64 start, gint64 stop)
    {
        Pipeline pipeline("{} ! fakesink name=out", line);
        settle(pipeline, GST_STATE_PAUSED);
        EXPECT_TRUE(gst_element_seek(pipeline.get(), 1.0, format, kFlush, GST_SEEK_TYPE_SET, start,
                                     GST_SEEK_TYPE_SET, stop));
        return pipeline.run();
    }

    /// Frames 7, 8 and 9, wherever in the first and last of them the seek lands.
    static void expectExactSeeks(const std::string& line)
    {
        SCOPED_TRACE(line);
        const auto all =
            Pipeline("{} ! identity eos-after=11 ! fakesink name=out", line).run().pictures();
        ASSERT_THAT(all, SizeIs(10));
        for (const Observed& seen : {play(line, GST_FORMAT_TIME, timeOf(7), timeOf(10)),
                                     play(line, GST_FORMAT_TIME, timeOf(8) - 1, timeOf(9) + 1),
                                     play(line, GST_FORMAT_DEFAULT, 7, 10)}) {
            EXPECT_TRUE(isClean(seen));
            EXPECT_THAT(seen.pictures(), ElementsAre(all[7], all[8], all[9]));
            EXPECT_THAT(each(seen, &Captured::pts), ElementsAre(timeOf(7), timeOf(8), timeOf(9)));
        }
    }

    const std::string caps = fmt::format("{},framerate=30000/1001", kSmall);
};

TEST_F(Seeking, TheGeneratorGivesTheFramesThatItWouldHaveReached)
{
    expectExactSeeks(fmt::format("{} noise-gain=30 box=true box-size=2 ! {}", kBusy, caps));
}

TEST_F(Seeking, SoDoesAFile)
{
    for (const char* name : {"s.axis", "s.hex"}) {
        record(name, 12, caps);
        expectExactSeeks("axistreamsrc location=" + path(name));
    }
    EXPECT_THAT(
        play("axistreamsrc location=" + path("s.axis"), GST_FORMAT_TIME, GST_SECOND, -1).frames(),
        IsEmpty());
}

TEST_F(Seeking, TheFaultsOfFramesThatASeekPassesOverAreNotReported)
{
    record("s.axis", 12, caps, "inject=eol-early@3,eol-late@8");
    const Observed seen =
        play("axistreamsrc on-fault=error location=" + path("s.axis"), GST_FORMAT_DEFAULT, 7, 10);
    EXPECT_THAT(seen.summary(), ElementsAre("eol-late@8:0 64/65"));
}

TEST_F(Seeking, ReverseIsRefusedAndDisturbsNothing)
{
    Pipeline pipeline("tpgsrc num-buffers=3 ! {} ! fakesink name=out", kSmall);
    settle(pipeline, GST_STATE_PAUSED);
    EXPECT_FALSE(gst_element_seek(pipeline.get(), -1.0, GST_FORMAT_TIME, kFlush, GST_SEEK_TYPE_SET,
                                  0, GST_SEEK_TYPE_SET, GST_SECOND));
    gint64 duration = 0;
    EXPECT_TRUE(gst_element_query_duration(pipeline.get(), GST_FORMAT_TIME, &duration));
    EXPECT_EQ(duration, 100 * GST_MSECOND);
    EXPECT_THAT(each(pipeline.run(), &Captured::offset), ElementsAre(0, 1, 2));
}

TEST_F(TpgSrc, AControllerSetsItAtEachFramesStreamTime)
{
    Pipeline pipeline("tpgsrc name=src pattern=white num-buffers=4 ! {},framerate=10/1 ! "
                      "fakesink name=out",
                      kPixel);
    const Ref<GstControlSource> steps(gst_interpolation_control_source_new());
    auto* values = GST_TIMED_VALUE_CONTROL_SOURCE(steps.get());
    gst_timed_value_control_source_set(values, 0, 1);
    gst_timed_value_control_source_set(values, 200 * GST_MSECOND, 6);
    auto* source = GST_OBJECT(pipeline.element("src"));
    gst_object_add_control_binding(
        source, gst_direct_control_binding_new_absolute(source, "mask", steps.get()));

    const Bytes cyan{0, 255, 255, 255};
    const Bytes red{255, 0, 0, 255};
    EXPECT_THAT(pipeline.run().pictures(), ElementsAre(cyan, cyan, red, red));
}

/// g_object_set() freezes notifications in the same way while it sets several properties.
TEST_F(TpgSrc, ChangesThatAreMadeTogetherShowTogether)
{
    Pipeline pipeline("tpgsrc name=src pattern=black num-buffers=4 ! {} ! fakesink name=out",
                      kPixel);
    afterEachBuffer(pipeline, [&](guint64 frame) {
        if (frame == 0) {
            g_object_freeze_notify(G_OBJECT(pipeline.element("src")));
            pipeline.set("src", "pattern", "white");
        } else if (frame == 1) {
            pipeline.set("src", "mask", "3");
            g_object_thaw_notify(G_OBJECT(pipeline.element("src")));
        }
    });
    const Bytes black{0, 0, 0, 255};
    const Bytes blue{0, 0, 255, 255};
    EXPECT_THAT(pipeline.run().pictures(), ElementsAre(black, black, blue, blue));
}

TEST_F(TpgSrc, AChangeBetweenFieldsWaitsForTheNextFrame)
{
    constexpr std::string_view kFields =
        "video/x-raw(format:Interlaced),interlace-mode=alternate,format=RGBA,width=1,height=2";
    record("s.axis", 4, kFields);
    for (const std::string& input : {std::string(), "location=" + path("s.axis")}) {
        Pipeline pipeline("tpgsrc name=src pattern=black num-buffers=4 {} ! {} ! fakesink name=out",
                          input, kFields);
        afterEachBuffer(pipeline, [&](guint64) { pipeline.set("src", "pattern", "white"); });
        const Bytes black{0, 0, 0, 255};
        const Bytes white(4, 255);
        EXPECT_THAT(pipeline.run().pictures(), ElementsAre(black, black, white, white)) << input;
    }
}

TEST_F(TpgSrc, NewCapsDownstreamKeepTimeRunning)
{
    Pipeline pipeline("tpgsrc name=src num-buffers=4 ! capsfilter name=f caps-change-mode=delayed "
                      "caps={},framerate=10/1 ! fakesink name=out",
                      kSmall);
    afterEachBuffer(pipeline, [&](guint64 frame) {
        if (frame == 1)
            pipeline.set("f", "caps", "video/x-raw,format=GRAY8,width=8,height=2,framerate=50/1");
    });
    const Observed seen = pipeline.run();
    EXPECT_TRUE(isClean(seen));
    EXPECT_THAT(seen.pictures(), ElementsAre(SizeIs(768), SizeIs(768), SizeIs(16), SizeIs(16)));
    EXPECT_THAT(each(seen, &Captured::pts), ElementsAre(0, 100'000'000, 200'000'000, 220'000'000));
}

TEST_F(TpgSrc, PassthroughDrawsTheOverlaysOnAFileOrALink)
{
    auto expected = record("s.axis", 2);
    for (Bytes& frame : expected) {
        for (const size_t pixel : {0, 1, 64, 65})
            std::copy_n("\x12\x34\x56", 3, &frame[3 * pixel]);
    }
    const std::string feed =
        fmt::format("axistreamsrc location={} ! vdmasink link=l timeout-ms=0", path("s.axis"));
    for (const auto& [sender, input] :
         {std::pair(std::string(), "location=" + path("s.axis")), {feed, "link=l"}}) {
        const Observed seen = Pipeline("{} tpgsrc {} timeout-ms=0 pattern=passthrough box=true "
                                       "box-size=2 box-color=0x123456 ! fakesink name=out",
                                       sender, input)
                                  .run();
        EXPECT_TRUE(isClean(seen));
        EXPECT_EQ(seen.pictures(), expected);
    }
}

TEST_F(TpgSrc, WhatNeedsAnInputIsAnErrorWithoutOne)
{
    EXPECT_TRUE(failsWith(Pipeline("tpgsrc pattern=passthrough ! fakesink").run(),
                          {"passthrough", "location"}));
    EXPECT_TRUE(
        failsWith(Pipeline("tpgsrc inject=no-sof@0 ! fakesink").run(), {"inject", "location"}));
}

} // namespace
} // namespace axv::test
