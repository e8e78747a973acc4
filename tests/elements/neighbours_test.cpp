// Our elements beside GStreamer's own, and the buffers that those make. Criticals are fatal here.

#include <numeric>

#include <gst/video/video.h>

#include "tests/elements/element_test.h"

namespace axv::test {
namespace {

using gst::Ref;

using Neighbours = ElementTest;

template <typename Action>
void probe(const Pipeline& pipeline, const char* element, GstPadProbeType type, Action& action)
{
    const Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element(element), "sink"));
    const auto call = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
        return (*static_cast<Action*>(data))(info);
    };
    gst_pad_add_probe(pad.get(), type, call, &action, nullptr);
}

/// Runs with the fakesink `out` answering as a display does, which can crop and overlay itself.
Observed runIntoADisplay(Pipeline& pipeline)
{
    auto answer = [](GstPadProbeInfo* info) {
        GstQuery* query = GST_PAD_PROBE_INFO_QUERY(info);
        if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION)
            return GST_PAD_PROBE_OK;
        GstCaps* caps = nullptr;
        gst_query_parse_allocation(query, &caps, nullptr);
        EXPECT_NE(caps, nullptr) << "An allocation query came before there were caps.";
        for (const GType api : {GST_VIDEO_META_API_TYPE, GST_VIDEO_CROP_META_API_TYPE,
                                GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE})
            gst_query_add_allocation_meta(query, api, nullptr);
        return GST_PAD_PROBE_HANDLED;
    };
    probe(pipeline, "out", GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, answer);
    return pipeline.run();
}

/// Gives each buffer that reaches the element `it` these bytes, and whatever `describe` adds.
template <typename Describe>
Observed runWithBuffers(Pipeline& pipeline, const Bytes& bytes, Describe describe)
{
    auto replace = [&](GstPadProbeInfo* info) {
        const Ref<GstBuffer> original(GST_PAD_PROBE_INFO_BUFFER(info));
        GstBuffer* buffer = gst_buffer_new_memdup(bytes.data(), bytes.size());
        GST_BUFFER_PTS(buffer) = GST_BUFFER_PTS(original.get());
        describe(buffer);
        GST_PAD_PROBE_INFO_DATA(info) = buffer;
        return GST_PAD_PROBE_OK;
    };
    probe(pipeline, "it", GST_PAD_PROBE_TYPE_BUFFER, replace);
    return pipeline.run();
}

/// 4x2 pixels at `left`,`top` of an NV12 picture of 8x4, whose bytes count from 0.
Observed runCropped(std::string_view rest, guint left = 2, guint top = 2)
{
    Bytes whole(48);
    std::iota(whole.begin(), whole.end(), uint8_t{0});
    Pipeline pipeline("tpgsrc backend=emulation num-buffers=1 ! "
                      "video/x-raw,format=NV12,width=4,height=2 ! {}",
                      rest);
    return runWithBuffers(pipeline, whole, [=](GstBuffer* buffer) {
        gst_buffer_add_video_meta(buffer, GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_NV12, 8, 4);
        GstVideoCropMeta* crop = gst_buffer_add_video_crop_meta(buffer);
        crop->x = left;
        crop->y = top;
        crop->width = 4;
        crop->height = 2;
    });
}

TEST_F(Neighbours, AReceiverAsksForAPoolOnlyOnceItHasCaps)
{
    record("a.axis", 2);
    for (const std::string& source :
         {"axistreamsrc location=" + path("a.axis"),
          "tpgsrc pattern=passthrough location=" + path("a.axis"),
          fmt::format("{} num-buffers=2 ! {} ! vdmasink link=l axistreamsrc link=l", kBusy,
                      kSmall)}) {
        Pipeline pipeline("{} ! fakesink name=out", source);
        const Observed seen = runIntoADisplay(pipeline);
        EXPECT_TRUE(isClean(seen)) << source;
        EXPECT_EQ(seen.frames().size(), 2U) << source;
    }
}

TEST_F(Neighbours, ACropIsCheckedAndStampedAlikeWhateverTheSink)
{
    // An odd edge, which no pointer into a 4:2:2 picture could express.
    for (const char* middle : {"", "framestamp !"}) {
        const auto line = [&](const char* list) {
            return fmt::format("{} num-buffers=2 ! video/x-raw,format=YUY2,width=320,height=64 ! "
                               "videocrop left=101 right=19 top=50 ! {} framecheck checksums={} ! "
                               "fakesink name=out",
                               kBusy, middle, path(list));
        };
        const Observed plain = Pipeline("{}", line("plain.csv")).run();
        Pipeline pipeline("{}", line("display.csv"));
        const Observed shown = runIntoADisplay(pipeline);
        EXPECT_TRUE(isClean(shown));
        EXPECT_TRUE(shown.pictures() == plain.pictures());
        EXPECT_EQ(scratch.read("display.csv"), scratch.read("plain.csv"));
    }
}

TEST_F(Neighbours, CropMetaThatComesUnaskedIsHonoured)
{
    const Bytes region{18, 19, 20, 21, 26, 27, 28, 29, 42, 43, 44, 45};
    const std::string golden =
        scratch.write("golden.raw", std::string(region.begin(), region.end()));
    EXPECT_TRUE(isClean(runCropped("framecheck name=it reference=" + golden + " ! fakesink")));
    EXPECT_TRUE(failsWith(runCropped("framecheck name=it reference=" + golden + " ! fakesink", 4),
                          {"fails its check"}));

    EXPECT_TRUE(isClean(runCropped("vdmasink name=it location=" + path("a.axis"))));
    EXPECT_EQ(replay("a.axis").pictures(), std::vector<Bytes>{region});

    // A crop that was left on the filter's output would be applied a second time.
    EXPECT_TRUE(isClean(runCropped(
        "axistreamfilter name=it backend=emulation ! vdmasink location=" + path("b.axis"))));
    EXPECT_EQ(replay("b.axis").pictures(), std::vector<Bytes>{region});
}

TEST_F(Neighbours, CropMetaThatCannotBeHonouredIsRefused)
{
    EXPECT_TRUE(failsWith(runCropped("vdmasink name=it", 1, 0), {"crop meta at 1,0", "NV12"}));
    EXPECT_TRUE(failsWith(runCropped("vdmasink name=it", 6, 0), {"crop meta at 6,0", "outside"}));
}

TEST_F(Neighbours, TightPlanesOfInterlaced420LendTheLastLineItsFieldsChroma)
{
    // 4x6: the fields have two chroma rows each, and the planes only three in all.
    const Bytes luma = randomBytes(24);
    Bytes tight = luma;
    tight.insert(tight.end(), {1, 2, 3, 4, 5, 6, 11, 12, 13, 14, 15, 16});
    Bytes expected = luma;
    expected.insert(expected.end(), {1, 11, 2, 12, 3, 13, 4, 14, 5, 15, 6, 16, 3, 13, 4, 14});

    // With a row to spare after Cr, only Cb lacks one.
    for (const Bytes& spare : {Bytes{}, Bytes{13, 14}}) {
        Pipeline pipeline(
            "tpgsrc backend=emulation num-buffers=1 ! video/x-raw,format=I420,width=4,"
            "height=6,interlace-mode=interleaved ! vdmasink name=it location={}",
            path("a.axis"));
        tight.insert(tight.end(), spare.begin(), spare.end());
        EXPECT_TRUE(isClean(runWithBuffers(pipeline, tight, [](GstBuffer* buffer) {
            std::array<gsize, GST_VIDEO_MAX_PLANES> offsets{0, 24, 30};
            std::array<gint, GST_VIDEO_MAX_PLANES> strides{4, 2, 2};
            gst_buffer_add_video_meta_full(buffer, GST_VIDEO_FRAME_FLAG_NONE, GST_VIDEO_FORMAT_I420,
                                           4, 6, 3, offsets.data(), strides.data());
        })));
        EXPECT_EQ(replay("a.axis", "! video/x-raw,format=NV12").pictures(),
                  std::vector<Bytes>{expected});
    }
}

TEST_F(Neighbours, InterlacedP010NeedsNoRowThatGstreamerDoesNotGiveIt)
{
    for (const unsigned height : {2, 6}) {
        const auto caps = [height](const char* format) {
            return fmt::format("video/x-raw,format={},width=2,height={},interlace-mode=interleaved",
                               format, height);
        };
        const std::vector<Bytes> sent = record("a.axis", 2, caps("P010_10LE"));
        EXPECT_EQ(replay("a.axis").pictures(), sent);
        // Drawn where there is room for the row, the picture is the same.
        record("b.axis", 2, caps("I420_10LE"));
        EXPECT_EQ(replay("b.axis", "! " + caps("P010_10LE")).pictures(), sent);
    }
}

TEST_F(Neighbours, EachElementRunsBesideTheUsualOnes)
{
    const std::string_view caps = "video/x-raw,format=I420,width=160,height=48,framerate=30/1";
    record("a.axis", 3, caps);
    const std::string drawn = fmt::format("videotestsrc num-buffers=3 ! {}", caps);
    const std::vector<std::string> sources{fmt::format("{} num-buffers=3 ! {}", kBusy, caps),
                                           "axistreamsrc location=" + path("a.axis"),
                                           drawn + " ! vdmasink link=l axistreamsrc link=l"};
    const std::vector<std::string> middles{"axistreamfilter backend=emulation", "framestamp",
                                           "framecheck"};
    for (const char* other :
         {"queue", "tee", "videoconvert", "videoscale", "videorate", "videocrop left=8",
          "videoflip method=clockwise", "deinterlace", "compositor", "jpegenc ! jpegdec"}) {
        std::vector<std::string> lines{fmt::format("{} ! {} ! vdmasink sync=false", drawn, other)};
        for (const std::string& source : sources)
            lines.push_back(fmt::format("{} ! {} ! fakesink", source, other));
        for (const std::string& middle : middles)
            lines.push_back(fmt::format("{0} ! {1} ! {2} ! {1} ! fakesink", drawn, other, middle));
        for (const std::string& line : lines) {
            const Observed seen = Pipeline("{}", line).run();
            EXPECT_TRUE(isClean(seen)) << line;
        }
    }
}

} // namespace
} // namespace axv::test
