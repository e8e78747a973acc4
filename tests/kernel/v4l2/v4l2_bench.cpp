// In the guest: the CPU time that a frame of 1080p60 costs, against GStreamer's own V4L2 source.

#include <algorithm>
#include <ctime>
#include <vector>

#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <gst/allocators/allocators.h>

#include "gst/object/ref.h"
#include "tests/kernel/guest.h"

namespace axv::bench {
namespace {

using gst::Ref;

constexpr size_t kFrames = 90;
constexpr int kTurns = 4;
constexpr double kTarget = 1 / 1.1;

struct Turn {
    std::vector<double> clocks; // The process's CPU seconds as each frame arrived.
    size_t copies = 0;

    /// The guest's clock runs on while the host is busy elsewhere, which the median leaves out.
    double secondsPerFrame() const
    {
        std::vector<double> steps;
        for (size_t i = 1; i < clocks.size(); ++i)
            steps.push_back(clocks[i] - clocks[i - 1]);
        std::ranges::sort(steps);
        return steps.at(steps.size() / 2);
    }
};

GstPadProbeReturn onBuffer(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data)
{
    Turn& turn = *static_cast<Turn*>(data);
    timespec now{};
    ::clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    turn.clocks.push_back(static_cast<double>(now.tv_sec) +
                          static_cast<double>(now.tv_nsec) * 1e-9);
    if (!gst_is_dmabuf_memory(gst_buffer_peek_memory(GST_PAD_PROBE_INFO_BUFFER(info), 0)))
        ++turn.copies;
    return GST_PAD_PROBE_OK;
}

Turn capture(std::string_view source)
{
    // Mainline's driver starts only in the TPG's colorspace, which v4l2src must be told.
    const std::string line =
        fmt::format("{} device={} num-buffers={} ! video/x-raw,format=YUY2,width=1920,height=1080,"
                    "framerate=60/1,colorimetry=1:4:7:1 ! fakesink name=out",
                    source, test::videoNodeNamed("yuv output 0"), kFrames);
    const Ref<GstElement> pipeline(
        GST_ELEMENT_CAST(gst_object_ref_sink(gst_parse_launch(line.c_str(), nullptr))));
    const Ref<GstElement> sink(gst_bin_get_by_name(GST_BIN(pipeline.get()), "out"));
    Turn turn;
    gst_pad_add_probe(Ref<GstPad>(gst_element_get_static_pad(sink.get(), "sink")).get(),
                      GST_PAD_PROBE_TYPE_BUFFER, onBuffer, &turn, nullptr);
    gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
    const Ref<GstBus> bus(gst_element_get_bus(pipeline.get()));
    gst_message_unref(gst_bus_timed_pop_filtered(
        bus.get(), GST_CLOCK_TIME_NONE,
        static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
    gst_element_set_state(pipeline.get(), GST_STATE_NULL);
    return turn;
}

void compare(benchmark::State& state, const char* source)
{
    for ([[maybe_unused]] auto iteration : state) {
        double ours = 1;
        double theirs = 1;
        size_t copies = 0;
        // Ours goes first, since v4l2src sets no pads.
        for (int i = 0; i < kTurns; ++i) {
            const Turn own = capture(source);
            const Turn peer = capture("v4l2src io-mode=dmabuf");
            if (own.clocks.size() != kFrames || peer.clocks.size() != kFrames)
                return state.SkipWithError("A capture failed.");
            ours = std::min(ours, own.secondsPerFrame());
            theirs = std::min(theirs, peer.secondsPerFrame());
            copies += own.copies;
        }
        state.SetIterationTime(ours);
        state.counters["v4l2src"] = theirs / ours;
        state.counters["copies"] = static_cast<double>(copies);
        state.SetLabel(fmt::format("target v4l2src>={:.2f} copies=0{}", kTarget,
                                   theirs / ours >= kTarget && copies == 0 ? "" : " (SHORT)"));
    }
}

} // namespace
} // namespace axv::bench

int main(int argc, char** argv)
{
    gst_init(nullptr, nullptr);
    benchmark::Initialize(&argc, argv);
    for (const char* source : {"tpgsrc", "axistreamsrc"})
        benchmark::RegisterBenchmark(fmt::format("v4l2/{}/1080p60", source).c_str(),
                                     axv::bench::compare, source)
            ->Iterations(1)
            ->UseManualTime()
            ->Unit(benchmark::kMicrosecond);
    benchmark::RunSpecifiedBenchmarks();
    return 0;
}
