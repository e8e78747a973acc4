#include <cstring>
#include <memory>
#include <string>
#include <vector>

#include <fmt/core.h>
#include <gst/base/gstpushsrc.h>

#include "fpga/base/error.h"
#include "fpga/pattern/pattern_generator.h"
#include "tests/bench/comparison.h"

namespace axv::bench {

namespace {

constexpr unsigned kWidth = 3840;
constexpr unsigned kHeight = 2160;

/// A prerolled videotestsrc, whose drawing is called directly so that nothing else is timed.
class VideoTestSource {
public:
    VideoTestSource(std::string_view pattern, std::string_view format)
    {
        gst_init(nullptr, nullptr);
        const std::string description = fmt::format(
            "videotestsrc name=source pattern={} ! video/x-raw,format={},width={},height={} ! "
            "fakesink name=sink",
            pattern, format, kWidth, kHeight);
        pipeline_.reset(gst_parse_launch(description.c_str(), nullptr));
        source_.reset(gst_bin_get_by_name(GST_BIN(pipeline_.get()), "source"));
        gst_element_set_state(pipeline_.get(), GST_STATE_PAUSED);
        if (!source_ || gst_element_get_state(pipeline_.get(), nullptr, nullptr, 10 * GST_SECOND) !=
                            GST_STATE_CHANGE_SUCCESS)
            throw Error(ErrorKind::NotFound, "The peer did not start: {}", description);

        GstBufferPool* pool = gst_base_src_get_buffer_pool(GST_BASE_SRC(source_.get()));
        gst_buffer_pool_acquire_buffer(pool, &buffer_, nullptr);
        gst_object_unref(pool);
    }

    ~VideoTestSource()
    {
        gst_buffer_unref(buffer_);
        gst_element_set_state(pipeline_.get(), GST_STATE_NULL);
    }

    void draw()
    {
        GstPushSrc* source = GST_PUSH_SRC(source_.get());
        GST_PUSH_SRC_GET_CLASS(source)->fill(source, buffer_);
    }

private:
    using Element = std::unique_ptr<GstElement, decltype(&gst_object_unref)>;

    Element pipeline_{nullptr, gst_object_unref};
    Element source_{nullptr, gst_object_unref};
    GstBuffer* buffer_ = nullptr;
};

struct Case {
    std::string name;
    PatternSettings settings;
    const char* peer; // videotestsrc's nearest pattern. It only copies one that stands still.
    double peerTarget;
};

struct Drawing {
    explicit Drawing(const PixelFormat& pixels)
        : generator({.pixels = &pixels, .width = kWidth, .height = kHeight}),
          buffer(pixels.layout, kWidth, kHeight)
    {
    }

    void clear()
    {
        const FrameView view = buffer.view();
        for (unsigned plane = 0; plane < view.layout->planeCount(); ++plane)
            std::memset(view.planes[plane], 1,
                        view.strides[plane] * view.layout->rowCount(plane, kHeight));
    }

    PatternGenerator generator;
    FrameBuffer buffer;
    uint64_t frame = 0;
};

Comparison drawing(const Case& what, const PixelFormat& pixels)
{
    const auto job = std::make_shared<Drawing>(pixels);
    const auto peer = std::make_shared<VideoTestSource>(what.peer, pixels.name);
    const auto work = [job, settings = what.settings] {
        job->generator.draw(settings, job->frame++, job->buffer.view());
    };
    // A buffer that nothing but memset touches stays in a large cache, as no frame that was drawn
    // does. So that one is only shown, and the target is for the frame's own memory.
    Peer apart = memsetPeer(static_cast<size_t>(pixels.layout.frameBytes(kWidth, kHeight)), 0);
    apart.name = "memset-apart";
    return {work,
            {{"memset", [job] { job->clear(); }, 0.9},
             apart,
             {"videotestsrc", [peer] { peer->draw(); }, what.peerTarget}}};
}

std::vector<Case> cases()
{
    std::vector<Case> all{
        {"zone-plate",
         {.pattern = Pattern::ZonePlate, .motion = true},
         "zone-plate kx2=20 ky2=20 kt=1",
         20},
        {"box", {.motion = true, .box = true}, "ball", 20},
        {"moving-ramp", {.pattern = Pattern::HorizontalRamp, .motion = true}, "smpte100", 1},
        {"noise", {.noiseGain = 64}, "snow", 20},
    };
    for (const Pattern still :
         {Pattern::ColorBars, Pattern::HorizontalRamp, Pattern::VerticalRamp, Pattern::CombinedRamp,
          Pattern::White, Pattern::Tartan, Pattern::CrossHatch, Pattern::Checkerboard})
        all.push_back({std::string(nameIn(kPatternNames, still)), {still}, "smpte100", 1});
    return all;
}

void addRows()
{
    for (const Case& what : cases()) {
        for (const char* format : {"RGB", "BGRx", "YUY2", "NV12", "I420", "v210", "P010_10LE",
                                   "I422_10LE", "RGB10A2_LE", "GBR_10LE"}) {
            addComparison(fmt::format("pattern/{}/{}", what.name, format),
                          [what, format] { return drawing(what, *findPixelFormat(format)); });
        }
    }
}

const Rows kRows(addRows);

} // namespace

} // namespace axv::bench
