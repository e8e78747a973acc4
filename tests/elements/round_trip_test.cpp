#include <gst/video/video.h>

#include "fpga/video/pixel_format.h"
#include "tests/elements/element_test.h"

namespace axv::test {
namespace {

using gst::Ref;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;

using RoundTrip = ElementTest;

std::string capsOf(const PixelFormat& format)
{
    return fmt::format("video/x-{},format={},width=70,height=12", format.bayer ? "bayer" : "raw",
                       format.name);
}

TEST_F(RoundTrip, EveryMemoryFormatCrossesALinkUnchanged)
{
    for (const PixelFormat& format : pixelFormats()) {
        SCOPED_TRACE(format.name);
        const Observed seen =
            Pipeline("tpgsrc num-buffers=3 pattern=zone-plate noise-gain=40 ! {} ! tee name=t "
                     "t. ! queue ! fakesink name=in async=false "
                     "t. ! queue ! vdmasink link=l pixels-per-clock=4 timeout-ms=0 "
                     "axistreamsrc link=l timeout-ms=0 ! fakesink name=out",
                     capsOf(format))
                .run();
        ASSERT_TRUE(isClean(seen));
        ASSERT_EQ(seen.frames().size(), 3U);
        EXPECT_EQ(seen.pictures("out"), seen.pictures("in"));
        EXPECT_EQ(seen.frames("out")[0].caps, seen.frames("in")[0].caps);
    }
}

TEST_F(RoundTrip, EveryMemoryFormatSurvivesEveryKindOfFile)
{
    for (const PixelFormat& format : pixelFormats()) {
        for (const auto& [name, pixelsPerClock] :
             {std::pair("s.axis", 8), std::pair("s.csv", 3), std::pair("s.hex", 1)}) {
            SCOPED_TRACE(fmt::format("{} in {}", format.name, name));
            const auto sent =
                record(name, 2, capsOf(format), fmt::format("pixels-per-clock={}", pixelsPerClock));
            const Observed seen = replay(name);
            ASSERT_TRUE(isClean(seen));
            ASSERT_EQ(seen.pictures(), sent);
        }
    }
}

TEST_F(RoundTrip, AnOddHeightOf420AndASinglePixelSurvive)
{
    for (const char* caps : {"video/x-raw,format=NV12,width=6,height=5",
                             "video/x-raw,format=I420_10LE,width=2,height=1",
                             "video/x-raw,format=GRAY8,width=1,height=1"}) {
        const auto sent = record("s.hex", 3, caps);
        EXPECT_EQ(replay("s.hex").pictures(), sent) << caps;
    }
}

TEST_F(RoundTrip, CapsAndTimestampsSurvive)
{
    record("s.axis", 3,
           "video/x-raw,format=NV12,width=8,height=4,framerate=30000/1001,pixel-aspect-ratio=16/15,"
           "colorimetry=bt2020,chroma-site=jpeg");
    const Observed seen = replay("s.axis");
    for (const char* field : {"30000/1001", "16/15", "bt2020", "jpeg"})
        EXPECT_THAT(each(seen, &Captured::caps), Each(HasSubstr(field)));
    EXPECT_THAT(each(seen, &Captured::pts), ElementsAre(0, 33'366'666, 66'733'333));
    EXPECT_THAT(each(seen, &Captured::duration), ElementsAre(33'366'666, 33'366'667, 33'366'667));
}

TEST_F(RoundTrip, InterleavedVideoGoesFieldByFieldInItsOrder)
{
    const Bytes lines{0xa0, 0, 0, 0, 0xb1, 0, 0, 0, 0xa2, 0, 0, 0, 0xb3, 0, 0, 0};
    const std::vector<std::string> top{"a0,1,1", "a2,0,1", "b1,1,1", "b3,0,1"};
    const std::vector<std::string> bottom{"b1,1,1", "b3,0,1", "a0,1,1", "a2,0,1"};
    for (const bool topFirst : {true, false}) {
        const std::string caps =
            fmt::format("video/x-raw,format=GRAY8,width=1,height=4,"
                        "interlace-mode=interleaved,field-order={}-field-first",
                        topFirst ? "top" : "bottom");
        ASSERT_TRUE(isClean(
            Pipeline("{} ! vdmasink location={}", sourceOf(lines, caps), path("s.csv")).run()));
        EXPECT_EQ(rowsOf("s.csv"), topFirst ? top : bottom);

        const Observed seen = replay("s.csv");
        ASSERT_THAT(seen.pictures(), ElementsAre(lines));
        EXPECT_TRUE(seen.frames()[0].has(GST_VIDEO_BUFFER_FLAG_INTERLACED));
        EXPECT_EQ(seen.frames()[0].has(GST_VIDEO_BUFFER_FLAG_TFF), topFirst);
    }
}

TEST_F(RoundTrip, InMixedVideoEachBuffersFlagsDecide)
{
    Pipeline pipeline("appsrc name=src num-buffers=3 caps=video/x-raw,format=GRAY8,width=1,"
                      "height=2,framerate=30/1,interlace-mode=mixed ! vdmasink location={}",
                      path("s.csv"));
    pipeline.setState(GST_STATE_PLAYING);
    const Bytes lines{0xa0, 0, 0, 0, 0xb1, 0, 0, 0};
    constexpr guint kInterlaced = GST_VIDEO_BUFFER_FLAG_INTERLACED;
    for (const guint flags : {0U, kInterlaced | guint{GST_VIDEO_BUFFER_FLAG_TFF}, kInterlaced}) {
        const Ref<GstBuffer> buffer(gst_buffer_new_memdup(lines.data(), lines.size()));
        GST_BUFFER_FLAG_SET(buffer.get(), flags);
        GstFlowReturn flow = GST_FLOW_ERROR;
        g_signal_emit_by_name(pipeline.element("src"), "push-buffer", buffer.get(), &flow);
    }
    ASSERT_TRUE(isClean(pipeline.waitForEnd()));
    EXPECT_THAT(rowsOf("s.csv"),
                ElementsAre("a0,1,1", "b1,0,1", "a0,1,1", "b1,1,1", "b1,1,1", "a0,1,1"));

    const Observed seen = replay("s.csv");
    EXPECT_TRUE(isClean(seen));
    EXPECT_THAT(seen.pictures(), ElementsAre(lines, lines, lines));
    EXPECT_THAT(flagged(seen, GST_VIDEO_BUFFER_FLAG_INTERLACED), testing::SizeIs(2));
    EXPECT_THAT(each(seen, &Captured::offset), ElementsAre(0, 1, 2));
}

TEST_F(RoundTrip, FieldsAndInterleavedFramesAreTheSameStream)
{
    constexpr std::string_view kFields = "video/x-raw(format:Interlaced),interlace-mode=alternate";
    constexpr std::string_view kFrames = "video/x-raw,interlace-mode=interleaved";
    for (const char* format : {"RGB", "NV12", "I420_10LE", "v210"}) {
        SCOPED_TRACE(format);
        const std::string rest = fmt::format(",format={},width=12,height=8", format);
        const auto fields = record("fields.axis", 4, std::string(kFields) + rest);
        const auto frames = record("frames.hex", 2, std::string(kFrames) + rest);

        const Observed seen = replay("fields.axis");
        EXPECT_EQ(seen.pictures(), fields);
        EXPECT_THAT(flagged(seen, GST_VIDEO_BUFFER_FLAG_TOP_FIELD), ElementsAre(0, 2));
        EXPECT_THAT(each(seen, &Captured::pts), ElementsAre(0, 16'666'666, 33'333'333, 50'000'000));
        EXPECT_EQ(replay("frames.hex").pictures(), frames);
        EXPECT_EQ(replay("fields.axis", fmt::format("! {}", kFrames)).pictures(), frames);
        EXPECT_EQ(replay("frames.hex", fmt::format("! {}", kFields)).pictures(), fields);
    }
}

TEST_F(RoundTrip, SizeAndFormatMayChangeInMidStream)
{
    for (const std::string& route : {std::string("link=l"), "location=" + path("s.axis"),
                                     "location=" + path("s.csv"), "location=" + path("s.hex")}) {
        SCOPED_TRACE(route);
        const std::string sender =
            fmt::format("concat name=c ! tee name=t ! fakesink name=in async=false "
                        "t. ! vdmasink async=false timeout-ms=0 {1} {0} num-buffers=2 ! {2} ! c. "
                        "{0} num-buffers=1 ! video/x-raw,format=RGB,width=30,height=10 ! c. "
                        "{0} num-buffers=2 ! video/x-raw,format=P010_10LE,width=16,height=2 ! c.",
                        kBusy, route, kSmall);
        const std::string receiver =
            fmt::format("axistreamsrc timeout-ms=0 {} ! queue ! fakesink name=out", route);
        const bool linked = route == "link=l";
        const Observed sent = Pipeline("{} {}", sender, linked ? receiver : "").run();
        const Observed seen = linked ? sent : Pipeline("{}", receiver).run();
        ASSERT_TRUE(isClean(seen));
        ASSERT_EQ(seen.frames().size(), 5U);
        EXPECT_EQ(seen.pictures(), sent.pictures("in"));
        EXPECT_THAT(seen.frames()[2].caps, HasSubstr("width=(int)30"));
        EXPECT_THAT(seen.frames()[3].caps, HasSubstr("P010_10LE"));
    }
}

/// A line of 1366 RGB pixels has 4098 bytes but a usual stride of 4100. Mixing them up shears it.
class Strides : public ElementTest {
protected:
    static constexpr size_t kRowBytes = 4098;
    static constexpr size_t kRows = 768;

    Bytes withStride(size_t stride) const
    {
        Bytes frame(stride * kRows);
        for (size_t row = 0; row < kRows; ++row)
            std::copy_n(&picture[row * kRowBytes], kRowBytes, &frame[row * stride]);
        return frame;
    }

    void send(size_t stride)
    {
        const Bytes frame = withStride(stride);
        ASSERT_TRUE(isClean(
            Pipeline("filesrc location={} blocksize={} ! rawvideoparse format=rgb width=1366 "
                     "height=768 plane-strides=<{}> frame-size={} ! vdmasink location={}",
                     scratch.write("frame.raw", std::string(frame.begin(), frame.end())),
                     frame.size(), stride, frame.size(), path("s.axis"))
                .run()));
    }

    const Bytes picture = randomBytes(kRowBytes * kRows);
};

TEST_F(Strides, TheSenderFollowsVideoMeta)
{
    for (const size_t stride : {4098, 4099, 4100, 4352}) {
        send(stride);
        EXPECT_TRUE(replay("s.axis").pictures().at(0) == withStride(4100)) << stride;
    }
}

/// Answers as a display does whose rows are on multiples of 256 bytes.
GstPadProbeReturn offerPaddedPool(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer /*data*/)
{
    GstQuery* query = GST_PAD_PROBE_INFO_QUERY(info);
    GstCaps* caps = nullptr;
    if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION)
        gst_query_parse_allocation(query, &caps, nullptr);
    if (caps == nullptr)
        return GST_PAD_PROBE_OK;

    const Ref<GstBufferPool> pool(gst_video_buffer_pool_new());
    GstStructure* config = gst_buffer_pool_get_config(pool.get());
    GstVideoAlignment alignment{.stride_align = {255}};
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
    gst_buffer_pool_config_set_video_alignment(config, &alignment);
    gst_buffer_pool_config_set_params(config, caps, 4352 * 768, 0, 0);
    gst_buffer_pool_set_config(pool.get(), config);
    gst_query_add_allocation_pool(query, pool.get(), 4352 * 768, 0, 0);
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
    return GST_PAD_PROBE_HANDLED;
}

TEST_F(Strides, TheReceiverFillsDownstreamsPaddedPool)
{
    send(4100);
    Pipeline pipeline("axistreamsrc location={} ! fakesink name=out", path("s.axis"));
    const Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element("out"), "sink"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, offerPaddedPool, nullptr,
                      nullptr);
    const Bytes frame = pipeline.run().pictures().at(0);
    const size_t stride = frame.size() / kRows;
    ASSERT_GE(stride, 4352U);
    for (size_t row = 0; row < kRows; ++row)
        ASSERT_TRUE(std::equal(&frame[row * stride], &frame[row * stride + kRowBytes],
                               &picture[row * kRowBytes]));
}

TEST_F(RoundTrip, EveryMemoryFormatIsSentFromOddStridesAndOffsets)
{
    for (const PixelFormat& format : pixelFormats()) {
        if (format.bayer)
            continue;
        SCOPED_TRACE(format.name);
        const Bytes usual = record("usual.csv", 1, capsOf(format)).at(0);
        GstVideoInfo info;
        gst_video_info_from_caps(&info,
                                 Ref<GstCaps>(gst_caps_from_string(capsOf(format).c_str())).get());

        GstVideoInfo odd = info;
        Bytes frame;
        for (unsigned plane = 0; plane < info.finfo->n_planes; ++plane) {
            frame.push_back(0xee);
            odd.offset[plane] = frame.size();
            odd.stride[plane] += 3;
            const size_t end =
                plane + 1 < info.finfo->n_planes ? info.offset[plane + 1] : info.size;
            for (size_t row = info.offset[plane]; row < end; row += info.stride[plane]) {
                frame.insert(frame.end(), &usual[row], &usual[row] + info.stride[plane]);
                frame.insert(frame.end(), 3, 0xee);
            }
        }
        const Ref<GstBuffer> buffer(gst_buffer_new_memdup(frame.data(), frame.size()));
        gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, info.finfo->format,
                                       70, 12, info.finfo->n_planes, odd.offset, odd.stride);

        Pipeline pipeline("appsrc name=src num-buffers=1 caps={},framerate=30/1 ! "
                          "vdmasink location={}",
                          capsOf(format), path("odd.csv"));
        pipeline.setState(GST_STATE_PLAYING);
        GstFlowReturn flow = GST_FLOW_ERROR;
        g_signal_emit_by_name(pipeline.element("src"), "push-buffer", buffer.get(), &flow);
        ASSERT_TRUE(isClean(pipeline.waitForEnd()));
        EXPECT_EQ(rowsOf("odd.csv"), rowsOf("usual.csv"));
    }
}

} // namespace
} // namespace axv::test
