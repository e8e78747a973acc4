// Links between pipelines, whose ends pause, stop and start on their own.

#include <future>
#include <thread>

#include "tests/elements/element_test.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;
using testing::StartsWith;

/// Frames larger than a link's queue, so that its sender waits in the middle of them.
constexpr std::string_view kTall = "video/x-raw,format=GRAY8,width=4,height=600";

class Link : public ElementTest {
protected:
    static std::string sender(int frames, std::string_view rest = "timeout-ms=0",
                              std::string_view caps = kSmall)
    {
        return fmt::format("{} num-buffers={} ! {} ! vdmasink name=sink link=l {}", kBusy, frames,
                           caps, rest);
    }
    static std::string receiver(std::string_view rest = "timeout-ms=0")
    {
        return fmt::format("axistreamsrc name=src link=l {} ! fakesink name=out", rest);
    }
    static bool hasFault(const Observed& seen) { return !seen.faults.empty(); }
};

TEST_F(Link, ItCarriesTimestampsAndEosBetweenPipelinesWhicheverStartsFirst)
{
    const auto sent = record("s.axis", 4);
    for (const bool senderFirst : {true, false}) {
        Pipeline sending("{}", sender(4));
        Pipeline receiving("{}", receiver());
        (senderFirst ? sending : receiving).setState(GST_STATE_PLAYING);
        (senderFirst ? receiving : sending).setState(GST_STATE_PLAYING);
        EXPECT_TRUE(isClean(sending.waitForEnd()));
        sending.setState(GST_STATE_NULL);

        const Observed seen = receiving.waitForEnd();
        EXPECT_TRUE(isClean(seen));
        EXPECT_EQ(seen.pictures(), sent);
        EXPECT_THAT(each(seen, &Captured::pts),
                    ElementsAre(0, 33'333'333, 66'666'666, 100'000'000));
        EXPECT_EQ(receiving.property("src", "active-backend"), "link");
        EXPECT_EQ(sending.property("sink", "active-backend"), "emulation");
    }
}

/// Takes gst_element_set_state() apart, to have a frame arrive between its two steps.
TEST_F(Link, AFrameThatComesWhilePlayingIsPendingDoesNotBlockTheChange)
{
    Pipeline sending("tpgsrc name=src is-live=true ! {} ! vdmasink name=sink link=l timeout-ms=0",
                     kSmall);
    sending.setState(GST_STATE_PAUSED);
    GstElement* sink = sending.element("sink");
    GST_STATE_NEXT(sink) = GST_STATE_PENDING(sink) = GST_STATE_PLAYING;
    gst_element_set_state(sending.element("src"), GST_STATE_PLAYING);

    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(60);
    GstState state = GST_STATE_PAUSED;
    while (state != GST_STATE_PLAYING && std::chrono::steady_clock::now() < deadline) {
        std::this_thread::yield();
        gst_element_get_state(sink, &state, nullptr, 0);
    }
    ASSERT_EQ(state, GST_STATE_PLAYING);

    const auto change = std::async(std::launch::async, [sink] {
        GST_ELEMENT_GET_CLASS(sink)->change_state(sink, GST_STATE_CHANGE_PAUSED_TO_PLAYING);
    });
    EXPECT_EQ(change.wait_until(deadline), std::future_status::ready);
    EXPECT_THAT(Pipeline("{}", receiver("num-buffers=2 timeout-ms=0")).run().frames(), SizeIs(2));
}

TEST_F(Link, AReceiversEosEndsItsSender)
{
    const Observed seen =
        Pipeline("{} {}", sender(-1), receiver("num-buffers=3 timeout-ms=0")).run();
    EXPECT_TRUE(isClean(seen));
    EXPECT_THAT(seen.frames(), SizeIs(3));
}

TEST_F(Link, ASenderWithoutVideoGivesEos)
{
    const Observed seen = Pipeline("{} {}", sender(0), receiver()).run();
    EXPECT_TRUE(isClean(seen));
    EXPECT_THAT(seen.frames(), IsEmpty());
}

TEST_F(Link, ASenderThatStopsLeavesNoDataAndAnotherMayTakeItsPlace)
{
    Pipeline receiving("{}", receiver("timeout-ms=20"));
    receiving.setState(GST_STATE_PLAYING);
    EXPECT_THAT(receiving.waitUntil(hasFault).faults[0].message, HasSubstr("No sender has joined"));
    {
        Pipeline sending("videotestsrc ! {} ! vdmasink link=l timeout-ms=0", kTall);
        sending.setState(GST_STATE_PLAYING);
        waitForFrames(receiving, 2);
    }
    // Under load the silence may have been reported a moment before the sender went.
    const Observed stopped =
        receiving.waitUntil([](const Observed& seen) { return seen.faults.size() > 1; });
    EXPECT_FALSE(stopped.eos);

    EXPECT_TRUE(isClean(Pipeline("{}", sender(2)).run()));
    const Observed seen = receiving.waitForEnd();
    EXPECT_THAT(seen.summary(), Each(StartsWith("no-data")));
    EXPECT_THAT(flagged(seen, GST_BUFFER_FLAG_CORRUPTED), IsEmpty());
    const auto frames = seen.frames();
    EXPECT_TRUE(frames[frames.size() - 2].has(GST_BUFFER_FLAG_DISCONT));
    EXPECT_EQ(frames.back().bytes, record("s.axis", 2).back());
}

TEST_F(Link, AReceiverThatStopsMakesTheSenderDiscardUntilAnotherJoins)
{
    Pipeline sending("tpgsrc pattern=vertical-ramp ! {} ! vdmasink name=sink link=l timeout-ms=0",
                     kTall);
    sending.setState(GST_STATE_PLAYING);
    Pipeline first("{}", receiver());
    first.setState(GST_STATE_PLAYING);
    const Bytes picture = waitForFrames(first, 1).pictures()[0];
    first.setState(GST_STATE_NULL);
    EXPECT_THAT(
        sending.waitUntil([](const Observed& seen) { return !seen.warnings.empty(); }).warnings,
        ElementsAre(HasSubstr("discarded")));
    EXPECT_GT(sending.stat("sink", "drops"), 0U);

    const Observed seen = Pipeline("{}", receiver("num-buffers=3 timeout-ms=0")).run();
    EXPECT_TRUE(isClean(seen));
    EXPECT_THAT(seen.pictures(), AllOf(SizeIs(3), Each(picture)));
    EXPECT_TRUE(sending.waitForEnd().eos);
}

TEST_F(Link, ASenderWithoutAReceiverFailsAsBlocked)
{
    const Observed seen = Pipeline("{}", sender(1, "timeout-ms=20")).run();
    EXPECT_TRUE(failsWith(seen, {"blocked", "20 ms", "No receiver has joined"}));
    EXPECT_THAT(seen.summary(), ElementsAre("blocked@0"));
}

TEST_F(Link, SoDoesOneWhoseReceiverHasStalled)
{
    Pipeline receiving("axistreamsrc link=l timeout-ms=0 ! identity sync=true ts-offset={} ! "
                       "fakesink async=false",
                       3600 * GST_SECOND);
    receiving.setState(GST_STATE_PLAYING);
    EXPECT_TRUE(
        failsWith(Pipeline("{}", sender(-1, "timeout-ms=20")).run(), {"blocked", "TREADY"}));
}

TEST_F(Link, APausedReceiverIsNoTimeout)
{
    Pipeline receiving("{}", receiver());
    receiving.setState(GST_STATE_PAUSED);
    Pipeline sending("{}", sender(2, "timeout-ms=20", kTall));
    sending.setState(GST_STATE_PLAYING);

    // A timeout ten times as long, which starts later, shows that the time has passed.
    Pipeline timer("axistreamsrc link=other timeout-ms=200 ! fakesink");
    timer.setState(GST_STATE_PLAYING);
    timer.waitUntil(hasFault);
    EXPECT_THAT(sending.observed().errors, IsEmpty());
    EXPECT_EQ(sending.stat("sink", "frames"), 0U);
}

TEST_F(Link, PausesLoseAndRepeatNothing)
{
    const auto sent = record("s.axis", 40, kTall);
    Pipeline pipeline("{} {}", sender(40, "timeout-ms=0", kTall), receiver());
    for (size_t frames = 1; frames < 20; frames += 2) {
        pipeline.setState(GST_STATE_PLAYING);
        waitForFrames(pipeline, frames);
        pipeline.setState(GST_STATE_PAUSED);
    }
    const Observed seen = pipeline.run();
    EXPECT_TRUE(isClean(seen));
    EXPECT_TRUE(seen.pictures() == sent);
}

TEST_F(Link, ASeekOfTheSenderIsAGapAndNoFaultAndTheReceiverRefusesOne)
{
    const auto sent = record("s.axis", 32, kTall);
    Pipeline receiving("{}", receiver());
    Pipeline sending("{}", sender(-1, "timeout-ms=0", kTall));
    receiving.setState(GST_STATE_PLAYING);
    sending.setState(GST_STATE_PLAYING);
    waitForFrames(receiving, 1);
    for (GstElement* target : {receiving.get(), receiving.element("src")})
        EXPECT_FALSE(gst_element_seek_simple(target, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
    ASSERT_TRUE(gst_element_seek(sending.get(), 1.0, GST_FORMAT_DEFAULT, GST_SEEK_FLAG_FLUSH,
                                 GST_SEEK_TYPE_SET, 30, GST_SEEK_TYPE_SET, 32));

    const Observed seen = receiving.waitForEnd();
    EXPECT_TRUE(isClean(seen));
    const auto frames = seen.frames();
    EXPECT_TRUE(frames[frames.size() - 2].has(GST_BUFFER_FLAG_DISCONT));
    EXPECT_EQ(frames[frames.size() - 2].bytes, sent[30]);
    EXPECT_EQ(frames.back().bytes, sent[31]);
}

TEST_F(Link, ItHasOneSenderAndOneReceiver)
{
    EXPECT_TRUE(failsWith(Pipeline("{} tpgsrc ! vdmasink link=l", sender(1)).run(),
                          {"already has a sender"}));
    EXPECT_TRUE(failsWith(Pipeline("{} axistreamsrc link=l ! fakesink", receiver()).run(),
                          {"already has a receiver"}));
}

} // namespace
} // namespace axv::test
