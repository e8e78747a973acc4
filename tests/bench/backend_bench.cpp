#include <algorithm>
#include <future>
#include <memory>

#include "fpga/backend/chain/dma_source.h"
#include "fpga/backend/emulation/emulated_input.h"
#include "fpga/backend/emulation/emulation.h"
#include "fpga/base/error.h"
#include "fpga/design/board_file.h"
#include "tests/bench/comparison.h"
#include "tests/bench/strict_host.h"

// Whole back ends, as the elements drive them.

namespace axv::bench {

namespace {

/// The CPU time of both ends counts.
class LinkedPair {
public:
    LinkedPair(const VideoFormat& video, unsigned pixelsPerClock)
        : video_(video), sent_(video.pixels->layout, video.width, video.height), received_(sent_),
          sink_(emulateVdmaSink(
              {.timeoutMs = 0, .bus = {.pixelsPerClock = pixelsPerClock}, .link = "bench"},
              sender_.services())),
          source_(emulateStreamSource({.timeoutMs = 0, .link = "bench"}, receiver_.services()))
    {
        sink_->configure(video);
    }

    void passFrame()
    {
        auto sending =
            std::async(std::launch::async, [this] { return sink_->write(sent_.view(), {}); });
        require(source_->awaitFrame());
        if (source_->needsFormat())
            source_->configure(video_);
        std::optional<FrameInfo> info;
        require(source_->read(received_.view(), info));
        require(sending.get());
    }

private:
    VideoFormat video_;
    FrameBuffer sent_;
    FrameBuffer received_;
    Side sender_;
    Side receiver_;
    std::unique_ptr<FrameSink> sink_;
    std::unique_ptr<FrameSource> source_;
};

Comparison linked(const PixelFormat& pixels, unsigned pixelsPerClock)
{
    const VideoFormat video{.pixels = &pixels, .width = 3840, .height = 2160};
    const Layout bus =
        BusFormat::resolve({.pixelsPerClock = pixelsPerClock}, pixels.layout).layout();
    const uint64_t bytes = std::max(bus.frameBytes(video.width, video.height),
                                    pixels.layout.frameBytes(video.width, video.height));
    const auto job = std::make_shared<LinkedPair>(video, pixelsPerClock);
    return {[job] { job->passFrame(); },
            {memcpyPeer(static_cast<size_t>(bytes), pixels.layout.depth() > 8 ? 0.25 : 0.35)}};
}

/// A board's cores and their drivers at 1080p, lending each frame as it was written.
Work captureFrom(const std::string& tables, const char* format)
{
    struct Job {
        Side end;
        std::unique_ptr<FrameSource> source;
    };
    const auto job = std::make_shared<Job>();
    const Design board = parseBoardFile("version = 1\nvdma.v.write = {}\n" + tables, "bench");
    job->source = std::make_unique<DmaSource>(
        emulateCapture(findCaptureChain(board, "", true), {}, job->end.services()),
        CaptureOptions{.pattern = PatternSettings()}, job->end.services());
    job->source->configure({.pixels = findPixelFormat(format), .width = 1920, .height = 1080});
    return [job] {
        require(job->source->awaitFrame());
        if (job->source->lendable() == nullptr)
            throw Error(ErrorKind::Data, "The frame would have to be copied.");
        FrameInfo info;
        job->source->lend(info);
    };
}

Comparison boardCapture()
{
    return {
        captureFrom("tpg.t = { version = 6, stream-format = 'yuv422', feeds = 'vdma.v' }", "YUY2"),
        {memcpyPeer(size_t{2} * 1920 * 1080, 0.5)}};
}

/// Against the same generator straight into the VDMA. `remap` has the order that `format` has.
Comparison plumbedCapture(std::string_view remap, const char* format)
{
    const auto generator = [](std::string_view feeds) {
        return fmt::format(
            "tpg.t = {{ version = 6, stream-format = 'rgb', component-order = 'rgb', "
            "feeds = '{}' }}\n",
            feeds);
    };
    const std::string plumbing = fmt::format(R"(
        wire.slice.feeds = 'axis-switch.s.s00'
        axis-switch.s = {{ s00 = {{}}, m00.feeds = 'broadcaster.b' }}
        broadcaster.b.feeds = 'subset.order'
        subset.order = {{ remap = '{}', feeds = 'width-converter.words' }}
        width-converter.words = {{ tdata-width = 32, feeds = 'wire.fifo' }}
        wire.fifo.feeds = 'vdma.v')",
                                             remap);
    return {captureFrom(generator("wire.slice") + plumbing, format),
            {{"bare", captureFrom(generator("vdma.v"), "RGB"), 0.8}}};
}

void addRows()
{
    for (const char* format : {"RGB", "BGRx", "YUY2", "NV12", "I420", "GRAY8", "v210", "I422_10LE",
                               "P010_10LE", "GBR_12LE"}) {
        for (const unsigned pixelsPerClock : {1, 4}) {
            addComparison(fmt::format("link/{}/ppc:{}", format, pixelsPerClock),
                          [=] { return linked(*findPixelFormat(format), pixelsPerClock); });
        }
    }
    addComparison("vdma/1080p/tpg-capture-without-copy", boardCapture);
    addComparison("plumbing/1080p/in-order", [] { return plumbedCapture("tdata[23:0]", "RGB"); });
    addComparison("plumbing/1080p/reordered",
                  [] { return plumbedCapture("tdata[7:0],tdata[15:8],tdata[23:16]", "BGR"); });
}

const Rows kRows(addRows);

} // namespace

} // namespace axv::bench
