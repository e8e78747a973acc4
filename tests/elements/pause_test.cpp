// What becomes of a live frame that a pause overtakes.

#include <algorithm>
#include <future>
#include <thread>

#include <gst/check/gsttestclock.h>

#include "gst/elements/pause_unlock_filter.h"
#include "tests/elements/element_test.h"

namespace axv::test {
namespace {

using gst::Ref;
using testing::ElementsAre;
using testing::SizeIs;

using Pause = ElementTest;

constexpr std::string_view kSlow = "video/x-raw,format=RGB,width=64,height=32,framerate=20/1";

/// Returns in PAUSED, most likely with the next frame made and waiting for its time.
void pauseAfter(Pipeline& pipeline, size_t frames)
{
    pipeline.setState(GST_STATE_PLAYING);
    pipeline.waitUntil([=](const Observed& seen) { return seen.frames().size() >= frames; });
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    pipeline.setState(GST_STATE_PAUSED);
}

TEST_F(Pause, ASourceThatKeepsTimeLosesNoFrameAndMakesAllThatWereAskedFor)
{
    for (const char* source : {"tpgsrc is-live=true", "axistreamsrc"}) {
        SCOPED_TRACE(source);
        Pipeline pipeline("{} name=src backend=emulation num-buffers=8 ! {} ! fakesink name=out",
                          source, kSlow);
        for (const size_t frames : {1, 3, 4, 7})
            pauseAfter(pipeline, frames);
        const Observed seen = pipeline.run();
        EXPECT_THAT(each(seen, &Captured::offset), ElementsAre(0, 1, 2, 3, 4, 5, 6, 7));
        EXPECT_TRUE(std::ranges::is_sorted(each(seen, &Captured::pts)));
        EXPECT_EQ(pipeline.stat("src", "frames"), 8U);
    }
}

TEST_F(Pause, PlayingAgainAtOnceGoesOn)
{
    Pipeline pipeline("tpgsrc backend=emulation is-live=true ! video/x-raw,width=16,height=4,"
                      "framerate=500/1 ! fakesink name=out async=false");
    for (size_t frames = 1; frames <= 100; ++frames) {
        pipeline.setState(GST_STATE_PLAYING);
        waitForFrames(pipeline, pipeline.observed().frames().size() + 1);
        pipeline.setState(GST_STATE_PAUSED);
    }
    const std::vector<guint64> offsets = each(pipeline.observed(), &Captured::offset);
    EXPECT_EQ(offsets.back() + 1, offsets.size());
}

TEST_F(Pause, NoFrameLeavesEarlyHoweverLongThePauses)
{
    // Its time passes only when it is set.
    const Ref<GstClock> clock(gst_test_clock_new());
    const auto advance = [&](GstClockTimeDiff span) {
        gst_test_clock_advance_time(GST_TEST_CLOCK(clock.get()), span);
    };
    Pipeline pipeline("tpgsrc backend=emulation is-live=true ! {} ! fakesink name=out sync=false "
                      "async=false",
                      kSlow);
    gst_pipeline_use_clock(GST_PIPELINE_CAST(pipeline.get()), clock.get());
    const auto awaitedTime = [&] {
        GstClockID wait = nullptr;
        gst_test_clock_wait_for_next_pending_id(GST_TEST_CLOCK(clock.get()), &wait);
        const GstClockTime time = gst_clock_id_get_time(wait);
        gst_clock_id_unref(wait);
        return time - gst_element_get_base_time(pipeline.get());
    };
    pipeline.setState(GST_STATE_PLAYING);
    gst_test_clock_crank(GST_TEST_CLOCK(clock.get()));
    waitForFrames(pipeline, 1);
    for (int round = 0; round < 4; ++round) {
        EXPECT_EQ(awaitedTime(), 50 * GST_MSECOND);
        advance(10 * GST_MSECOND);
        pipeline.setState(GST_STATE_PAUSED);
        advance(450 * GST_MSECOND);
        pipeline.setState(GST_STATE_PLAYING);
    }
    EXPECT_EQ(awaitedTime(), 50 * GST_MSECOND);
    EXPECT_THAT(pipeline.observed().frames(), SizeIs(1));
    gst_test_clock_crank(GST_TEST_CLOCK(clock.get()));
    waitForFrames(pipeline, 2);
    EXPECT_THAT(each(pipeline.observed(), &Captured::pts), ElementsAre(0, 50 * GST_MSECOND));
}

TEST_F(Pause, ANewClockTakesOverFromOneThatHasStopped)
{
    for (const char* source : {"tpgsrc is-live=true", "axistreamsrc"}) {
        SCOPED_TRACE(source);
        const Ref<GstClock> stopped(gst_test_clock_new());
        Pipeline pipeline("{} backend=emulation num-buffers=3 ! {} ! fakesink name=out sync=false "
                          "async=false",
                          source, kSlow);
        gst_pipeline_use_clock(GST_PIPELINE_CAST(pipeline.get()), stopped.get());
        pipeline.setState(GST_STATE_PLAYING);
        gst_test_clock_wait_for_next_pending_id(GST_TEST_CLOCK(stopped.get()), nullptr);

        pipeline.setState(GST_STATE_PAUSED);
        gst_pipeline_auto_clock(GST_PIPELINE_CAST(pipeline.get()));
        gst_element_post_message(
            pipeline.element("out"),
            gst_message_new_clock_lost(GST_OBJECT_CAST(pipeline.element("out")), stopped.get()));
        EXPECT_THAT(each(pipeline.run(), &Captured::offset), ElementsAre(0, 1, 2));
    }
}

TEST_F(Pause, ALiveSourceRefusesASeekAndGoesOn)
{
    Pipeline pipeline("tpgsrc backend=emulation is-live=true num-buffers=4 ! {} ! fakesink "
                      "name=out",
                      kSlow);
    pauseAfter(pipeline, 1);
    EXPECT_FALSE(gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                         3 * GST_SECOND));
    EXPECT_THAT(each(pipeline.run(), &Captured::offset), ElementsAre(0, 1, 2, 3));
}

TEST_F(Pause, ALiveSourceIgnoresASeekThatCameBeforeItStarted)
{
    Pipeline pipeline("tpgsrc name=it backend=emulation is-live=true num-buffers=4 ! {} ! "
                      "fakesink name=out",
                      kSlow);
    pipeline.setState(GST_STATE_READY);
    gst_element_seek_simple(pipeline.element("it"), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                            3 * GST_SECOND);
    EXPECT_THAT(each(pipeline.run(), &Captured::offset), ElementsAre(0, 1, 2, 3));
}

TEST_F(Pause, TimestampsFollowRunningTimeWhenThatJumps)
{
    Pipeline pipeline("tpgsrc backend=emulation is-live=true ! {} ! fakesink name=out", kSlow);
    // The time of day, since the machine may have been up for less than these running times.
    const Ref<GstClock> clock(static_cast<GstClock*>(gst_object_ref_sink(
        g_object_new(GST_TYPE_SYSTEM_CLOCK, "clock-type", GST_CLOCK_TYPE_REALTIME, nullptr))));
    gst_pipeline_use_clock(GST_PIPELINE_CAST(pipeline.get()), clock.get());
    gst_element_set_start_time(pipeline.get(), GST_CLOCK_TIME_NONE);
    for (const GstClockTime running : {1000 * GST_MSECOND, 200 * GST_SECOND, 100 * GST_SECOND}) {
        gst_element_set_base_time(pipeline.get(), gst_clock_get_time(clock.get()) - running);
        pauseAfter(pipeline, pipeline.observed().frames().size() + 4);
        const GstClockTime last = pipeline.observed().frames().back().pts;
        EXPECT_GE(last, running);
        EXPECT_LT(last, running + 60 * GST_SECOND);
    }
}

TEST_F(Pause, AFrameIsNotSentUnderCapsThatCameAfterIt)
{
    for (const bool flushes : {false, true}) {
        Pipeline pipeline(
            "tpgsrc name=src backend=emulation is-live=true num-buffers=5 ! capsfilter "
            "name=caps caps-change-mode=delayed caps=\"{}\" ! fakesink name=out",
            kSlow);
        pauseAfter(pipeline, 2);
        pipeline.set("caps", "caps", "video/x-raw,format=BGRx,width=128,height=32,framerate=20/1");
        if (flushes) {
            gst_element_send_event(pipeline.element("src"), gst_event_new_flush_start());
            gst_element_send_event(pipeline.element("src"), gst_event_new_flush_stop(FALSE));
        }
        for (const Captured& frame : pipeline.run().frames())
            EXPECT_THAT(
                frame.bytes,
                SizeIs(frame.caps.find("BGRx") != std::string::npos ? 128 * 32 * 4 : 64 * 32 * 3));
    }
}

/// The calls that GStreamer 1.28 makes, whichever version this runs on.
TEST(PauseUnlockFilter, AdmitsAFlushAndNotAPause)
{
    struct Rig {
        gst::PauseUnlockFilter sieve;
        Ref<GstPad> pad{GST_PAD_CAST(gst_object_ref_sink(gst_pad_new("src", GST_PAD_SRC)))};
        std::function<bool()> call;
        std::promise<bool> result;

        bool onStreamingThread(std::function<bool()> what)
        {
            call = std::move(what);
            result = {};
            std::future<bool> answer = result.get_future();
            const auto once = [](gpointer data) {
                Rig& rig = *static_cast<Rig*>(data);
                rig.result.set_value(rig.call());
                gst_pad_pause_task(rig.pad.get());
            };
            gst_pad_start_task(pad.get(), once, this, nullptr);
            answer.wait();
            gst_pad_stop_task(pad.get());
            return answer.get();
        }
    } rig;
    const auto unlockStop = [&] { return rig.sieve.admitsUnlockStop(rig.pad.get()); };

    rig.sieve.setPausing(true);
    EXPECT_FALSE(rig.sieve.admitsUnlock());
    EXPECT_TRUE(std::async(std::launch::async, [&] { return rig.sieve.admitsUnlock(); }).get());
    rig.sieve.setPausing(false);

    // The pause's late unlock_stop must not undo a flush that has begun since.
    EXPECT_TRUE(rig.sieve.admitsUnlock());
    EXPECT_FALSE(rig.onStreamingThread(unlockStop));
    EXPECT_TRUE(unlockStop());
    EXPECT_TRUE(rig.onStreamingThread([&] { return rig.sieve.admitsUnlock() && unlockStop(); }));
}

} // namespace
} // namespace axv::test
