#include "tests/conformance/conformance.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <thread>

#include <gst/video/video.h>

#include "tests/support/process_usage.h"

namespace axv::test {
namespace {

using gst::Ref;
using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(SourceConformance);
GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(SinkConformance);

constexpr size_t kFrames = 8;
constexpr size_t kLongestCycle = 256;
/// A busy machine may stand still for longer than the default.
constexpr std::string_view kPatience = "timeout-ms=50000";

/// The least of several counts, since a thread of GStreamer's may let go of a pipeline late.
int64_t settledDescriptors()
{
    int64_t least = openDescriptors();
    for (int count = 0; count < 5; ++count) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        least = std::min(least, openDescriptors());
    }
    return least;
}

void expectLeavesNothingOpen(const std::function<void()>& round)
{
    int64_t least = INT64_MAX;
    for (int count = 0; count < 2; ++count) {
        round();
        least = std::min(least, settledDescriptors());
    }
    round();
    int64_t last = openDescriptors();
    for (int tries = 0; tries < 40 && last > least; ++tries)
        last = settledDescriptors();
    EXPECT_LE(last, least);
}

Bytes bytesOf(GstBuffer* buffer)
{
    Bytes bytes(gst_buffer_get_size(buffer));
    gst_buffer_extract(buffer, 0, bytes.data(), bytes.size());
    return bytes;
}

Ref<GstPad> padOf(const Pipeline& pipeline, const char* element, const char* pad)
{
    return Ref<GstPad>(gst_element_get_static_pad(pipeline.element(element), pad));
}

std::unique_ptr<Pipeline> started(const std::string& line)
{
    auto pipeline = std::make_unique<Pipeline>(fmt::runtime("{}"), line);
    pipeline->setState(GST_STATE_PLAYING);
    return pipeline;
}

/// Like waitForFrames(), but gives up at an error.
Observed waitForMore(Pipeline& pipeline, size_t count)
{
    return waitUntilOrError(pipeline,
                            [&](const Observed& seen) { return framesIn(seen) >= count; });
}

/// A source in a pipeline that ends in the fakesink `out`, and its feeder.
class SourceRun {
public:
    SourceRun(const SourceCase& source, const ScratchDirectory& scratch, std::string_view rest)
        : pipeline("{} name=it {} ! {} ! {}", source.element(scratch), kPatience, source.caps,
                   rest),
          source_(source), scratch_(scratch)
    {
    }
    ~SourceRun() { stop(); }

    void play()
    {
        pipeline.setState(GST_STATE_PLAYING);
        if (source_.feeder)
            feeder_ = started(source_.feeder(scratch_));
    }

    void stop(GstState state = GST_STATE_NULL)
    {
        EXPECT_EQ(pipeline.setState(state), GST_STATE_CHANGE_SUCCESS);
        feeder_.reset();
    }

    Observed playToEnd()
    {
        play();
        return pipeline.waitForEnd();
    }

    /// No error, no fault but what lateness explains, and only the right pictures.
    void expectGood(const Observed& seen)
    {
        EXPECT_THAT(seen.errors, IsEmpty());
        for (const Fault& fault : seen.faults) {
            const bool lateness =
                fault.kind == FaultKind::FrameDropped || fault.kind == FaultKind::Overflow;
            EXPECT_TRUE(source_.lossy && lateness) << toString(fault);
        }
        if (source_.picture.empty())
            return;
        if (known_.empty())
            known_ = drawn(source_.picture, source_.caps, kLongestCycle);
        EXPECT_THAT(placesIn(known_, seen.pictures()), Each(testing::Ge(0)));
    }

    const std::vector<Bytes>& known() const { return known_; }

    Pipeline pipeline;

private:
    std::unique_ptr<Pipeline> feeder_;
    const SourceCase& source_;
    const ScratchDirectory& scratch_;
    std::vector<Bytes> known_;
};

std::string sinkFor(size_t frames)
{
    return fmt::format("fakesink name=out num-buffers={}", frames);
}

TEST_P(SourceConformance, GivesItsPicturesInOrderAndEndsWhenDownstreamDoes)
{
    SourceRun run(GetParam(), scratch, sinkFor(kFrames));
    const Observed seen = run.playToEnd();
    run.expectGood(seen);
    EXPECT_TRUE(seen.eos);
    EXPECT_EQ(run.pipeline.property("it", "active-backend"), GetParam().backend);
    run.stop();
    EXPECT_GE(run.pipeline.stat("it", "frames"), kFrames);

    const std::vector<Captured> frames = seen.frames();
    ASSERT_THAT(frames, SizeIs(kFrames));
    const Ref<GstCaps> wanted(gst_caps_from_string(GetParam().caps.c_str()));
    const Ref<GstCaps> got(gst_caps_from_string(frames.front().caps.c_str()));
    EXPECT_TRUE(gst_caps_is_subset(got.get(), wanted.get())) << frames.front().caps;
    EXPECT_TRUE(frames.front().has(GST_BUFFER_FLAG_DISCONT));
    EXPECT_THAT(flagged(seen, GST_BUFFER_FLAG_CORRUPTED), IsEmpty());
    for (size_t i = 1; i < kFrames; ++i) {
        ASSERT_TRUE(GST_CLOCK_TIME_IS_VALID(frames[i].pts));
        EXPECT_GT(frames[i].pts, frames[i - 1].pts);
        EXPECT_GT(frames[i].offset, frames[i - 1].offset);
    }
    if (!GetParam().lossy && !GetParam().picture.empty()) {
        const std::vector<Bytes> first(run.known().begin(), run.known().begin() + kFrames);
        EXPECT_EQ(placesIn(first, seen.pictures()), placesIn(first, first));
    }
}

TEST_P(SourceConformance, SaysWhetherItIsLive)
{
    SourceRun run(GetParam(), scratch, sinkFor(2));
    run.expectGood(run.playToEnd());
    const Ref<GstQuery> query(gst_query_new_latency());
    ASSERT_TRUE(gst_pad_query(padOf(run.pipeline, "it", "src").get(), query.get()));
    gboolean live = FALSE;
    GstClockTime least = 0;
    GstClockTime most = 0;
    gst_query_parse_latency(query.get(), &live, &least, &most);
    EXPECT_EQ(live != FALSE, GetParam().live);
    EXPECT_TRUE(GST_CLOCK_TIME_IS_VALID(least));
    EXPECT_LE(least, most);
}

// Whoever reads a pass must be able to tell whether it was earned on hardware.
TEST_P(SourceConformance, IsNamedInAReportWithItsBackEnd)
{
    SourceRun run(GetParam(), scratch,
                  fmt::format("framecheck fail=false report={} ! {}", path("qa.json"), sinkFor(2)));
    run.expectGood(run.playToEnd());
    run.stop();
    EXPECT_THAT(scratch.read("qa.json"),
                HasSubstr(fmt::format(R"("it": "{}")", GetParam().backend)));
}

TEST_P(SourceConformance, NeverTouchesABufferThatAConsumerHoldsEvenAfterItHasGone)
{
    // More than any back end has of its own. Scribbled on, so that even a still picture shows.
    static constexpr size_t kHeld = 12;
    static constexpr uint8_t kScribble = 0x5a;
    std::vector<Ref<GstBuffer>> held;
    const auto hold = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
        auto& buffers = *static_cast<std::vector<Ref<GstBuffer>>*>(data);
        if (buffers.size() == kHeld)
            return GST_PAD_PROBE_OK;
        GstBuffer* buffer = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
        gst_buffer_memset(buffer, 0, kScribble, gst_buffer_get_size(buffer));
        buffers.emplace_back(buffer);
        return GST_PAD_PROBE_HANDLED;
    };
    {
        SourceRun run(GetParam(), scratch, sinkFor(kFrames));
        gst_pad_add_probe(padOf(run.pipeline, "out", "sink").get(), GST_PAD_PROBE_TYPE_BUFFER, hold,
                          &held, nullptr);
        const Observed seen = run.playToEnd();
        run.expectGood(seen);
        EXPECT_THAT(seen.frames(), SizeIs(kFrames));
    }
    ASSERT_THAT(held, SizeIs(kHeld));
    for (const Ref<GstBuffer>& buffer : held) {
        const Bytes bytes = bytesOf(buffer.get());
        EXPECT_TRUE(!bytes.empty() && bytes == Bytes(bytes.size(), kScribble));
    }
}

TEST_P(SourceConformance, RestartsAndLeavesNothingOpen)
{
    SourceRun run(GetParam(), scratch, sinkFor(3));
    expectLeavesNothingOpen([&] {
        run.pipeline.forget();
        const Observed seen = run.playToEnd();
        run.expectGood(seen);
        EXPECT_THAT(seen.frames(), SizeIs(3));
        run.stop(GST_STATE_READY);
    });
}

TEST_P(SourceConformance, GoesOnAfterAPauseAndStopsInMidStream)
{
    // The sleep keeps a source that is not live from reaching its end first.
    SourceRun run(GetParam(), scratch, "identity sleep-time=10000 ! fakesink name=out async=false");
    run.play();
    waitForMore(run.pipeline, 2);
    settle(run.pipeline, GST_STATE_PAUSED);
    const size_t before = run.pipeline.observed().frames().size();
    run.pipeline.setState(GST_STATE_PLAYING);
    const Observed seen = waitForMore(run.pipeline, before + 3);
    run.stop();
    run.expectGood(seen);
    EXPECT_TRUE(std::ranges::is_sorted(each(seen, &Captured::pts)));
}

/// A sink behind a generator, and whatever watches its output.
class SinkRun {
public:
    /// Without `frames`, it sends until it is stopped.
    SinkRun(const SinkCase& sink, const ScratchDirectory& scratch, std::optional<size_t> frames)
        : pipeline("{} name=generator backend=emulation num-buffers={} ! {} ! {} name=it qos=false "
                   "max-lateness=-1 {}",
                   kBusy, frames ? static_cast<int>(*frames) : -1, sink.caps, sink.element(scratch),
                   kPatience),
          sink_(sink), scratch_(scratch)
    {
    }
    ~SinkRun() { stop(); }

    void play()
    {
        if (sink_.receiver && !receiver_)
            receiver_ = started(fmt::format("{} {} ! {} ! fakesink name=out",
                                            sink_.receiver(scratch_), kPatience, sink_.caps));
        pipeline.setState(GST_STATE_PLAYING);
    }

    void stop(GstState state = GST_STATE_NULL)
    {
        EXPECT_EQ(pipeline.setState(state), GST_STATE_CHANGE_SUCCESS);
        receiver_.reset();
    }

    /// Plays its frames to the end, and judges what came out.
    void expectSends(const std::vector<Bytes>& sent)
    {
        play();
        const Observed seen = pipeline.waitForEnd();
        ASSERT_THAT(seen.errors, IsEmpty());
        EXPECT_THAT(seen.summary(), IsEmpty());
        EXPECT_EQ(pipeline.stat("it", "frames"), sent.size());
        EXPECT_EQ(pipeline.property("it", "active-backend"), sink_.backend);
        if (sink_.screen) {
            EXPECT_TRUE(sink_.screen() == sent.back());
        } else if (receiver_ && !sink_.lossy) {
            expectSame(waitForMore(*receiver_, sent.size()), sent);
        }
        stop(GST_STATE_READY);
        if (sink_.recording)
            expectSame(
                Pipeline("{} ! {} ! fakesink name=out", sink_.recording(scratch_), sink_.caps)
                    .run(),
                sent);
    }

    /// For a lossy receiver: it sees several of the pictures, and from the first on no others.
    void expectGetsThrough()
    {
        const std::vector<Bytes> known = drawn(kBusy, sink_.caps, kLongestCycle);
        const auto changes = [&known](const Observed& seen) {
            std::vector<int> positions = placesIn(known, seen.pictures());
            positions.erase(positions.begin(),
                            std::ranges::find_if(positions, [](int at) { return at >= 0; }));
            positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
            return positions;
        };
        play();
        std::vector<int> positions;
        for (size_t count = kFrames; positions.size() < kFrames / 2; count *= 2) {
            ASSERT_LE(count, 4 * kLongestCycle) << "The pictures did not come through.";
            const Observed seen = waitForMore(*receiver_, count);
            ASSERT_THAT(seen.errors, IsEmpty());
            ASSERT_THAT(pipeline.observed().errors, IsEmpty());
            positions = changes(seen);
        }
        EXPECT_THAT(positions, Each(testing::Ge(0)));
    }

    Pipeline pipeline;

private:
    static void expectSame(const Observed& seen, const std::vector<Bytes>& sent)
    {
        EXPECT_THAT(seen.errors, IsEmpty());
        EXPECT_THAT(seen.summary(), IsEmpty());
        EXPECT_EQ(placesIn(sent, seen.pictures()), placesIn(sent, sent));
    }

    std::unique_ptr<Pipeline> receiver_;
    const SinkCase& sink_;
    const ScratchDirectory& scratch_;
};

/// Replaces each buffer by one whose rows are further apart, and start further in.
GstPadProbeReturn padRows(GstPad* pad, GstPadProbeInfo* info, gpointer /*data*/)
{
    const Ref<GstBuffer> tight(GST_PAD_PROBE_INFO_BUFFER(info));
    GstVideoInfo usual{};
    gst_video_info_from_caps(&usual, Ref<GstCaps>(gst_pad_get_current_caps(pad)).get());
    GstVideoInfo wide = usual;
    GstVideoAlignment margins{.padding_top = 2, .padding_right = 6};
    gst_video_info_align(&wide, &margins);

    GstBuffer* padded = gst_buffer_new_allocate(nullptr, wide.size, nullptr);
    gst_buffer_memset(padded, 0, 0xee, wide.size);
    gst_buffer_copy_into(padded, tight.get(), GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
    gst_buffer_add_video_meta_full(padded, GST_VIDEO_FRAME_FLAG_NONE, wide.finfo->format,
                                   wide.width, wide.height, wide.finfo->n_planes, wide.offset,
                                   wide.stride);
    GstVideoFrame from{};
    GstVideoFrame to{};
    EXPECT_TRUE(gst_video_frame_map(&from, &usual, tight.get(), GST_MAP_READ) &&
                gst_video_frame_map(&to, &wide, padded, GST_MAP_WRITE) &&
                gst_video_frame_copy(&to, &from));
    gst_video_frame_unmap(&from);
    gst_video_frame_unmap(&to);
    GST_PAD_PROBE_INFO_DATA(info) = padded;
    return GST_PAD_PROBE_OK;
}

void expectSendsExactly(const SinkCase& sink, const ScratchDirectory& scratch,
                        GstPadProbeCallback probe)
{
    SinkRun run(sink, scratch, sink.lossy ? std::nullopt : std::optional(kFrames));
    if (probe != nullptr)
        gst_pad_add_probe(padOf(run.pipeline, "it", "sink").get(), GST_PAD_PROBE_TYPE_BUFFER, probe,
                          nullptr, nullptr);
    if (sink.lossy)
        run.expectGetsThrough();
    else
        run.expectSends(drawn(kBusy, sink.caps, kFrames));
}

TEST_P(SinkConformance, SendsItsPicturesExactly)
{
    expectSendsExactly(GetParam(), scratch, nullptr);
}

TEST_P(SinkConformance, FollowsTheStridesAndOffsetsOfVideoMeta)
{
    expectSendsExactly(GetParam(), scratch, padRows);
}

TEST_P(SinkConformance, RestartsAndLeavesNothingOpen)
{
    const std::vector<Bytes> sent = drawn(kBusy, GetParam().caps, 3);
    SinkRun run(GetParam(), scratch, sent.size());
    expectLeavesNothingOpen([&] {
        run.pipeline.forget();
        run.expectSends(sent);
    });
}

TEST_P(SinkConformance, OffersAPoolAndVideoMeta)
{
    SinkRun run(GetParam(), scratch, 1);
    run.play();
    ASSERT_THAT(run.pipeline.waitForEnd().errors, IsEmpty());
    const Ref<GstPad> pad = padOf(run.pipeline, "it", "sink");
    const Ref<GstQuery> query(
        gst_query_new_allocation(Ref<GstCaps>(gst_pad_get_current_caps(pad.get())).get(), TRUE));
    ASSERT_TRUE(gst_pad_query(pad.get(), query.get()));
    EXPECT_TRUE(gst_query_find_allocation_meta(query.get(), GST_VIDEO_META_API_TYPE, nullptr));
    ASSERT_GT(gst_query_get_n_allocation_pools(query.get()), 0U);
    GstBufferPool* pool = nullptr;
    gst_query_parse_nth_allocation_pool(query.get(), 0, &pool, nullptr, nullptr, nullptr);
    EXPECT_TRUE(Ref<GstBufferPool>(pool));
}

TEST_P(SinkConformance, GoesOnAfterAPauseAndAFlushAndStopsInMidStream)
{
    SinkRun run(GetParam(), scratch, std::nullopt);
    run.pipeline.set("it", "sync", "true");
    countArrivals(run.pipeline, "it"); // To wake the waits below.
    const auto awaitProgress = [&run] {
        const uint64_t before = run.pipeline.stat("it", "frames");
        run.pipeline.waitUntil([&](const Observed& seen) {
            return !seen.errors.empty() || run.pipeline.stat("it", "frames") >= before + 3;
        });
    };
    run.play();
    awaitProgress();
    settle(run.pipeline, GST_STATE_PAUSED);
    run.play();
    awaitProgress();
    ASSERT_TRUE(gst_element_seek_simple(run.pipeline.element("generator"), GST_FORMAT_TIME,
                                        GST_SEEK_FLAG_FLUSH, 0));
    awaitProgress();
    run.stop();
    EXPECT_THAT(run.pipeline.observed().errors, IsEmpty());
}

} // namespace
} // namespace axv::test
