// How cost grows with the picture, and shrinks with a second thread.

#include <memory>
#include <vector>

#include <fmt/core.h>

#include "fpga/pattern/pattern_generator.h"
#include "fpga/stream/bus_format.h"
#include "fpga/video/repacker.h"
#include "tests/bench/comparison.h"

namespace axv::bench {

namespace {

/// Makes one frame's work, on buffers of its own.
using Job = Work (*)(const VideoFormat& video, unsigned threads);

Work drawing(const VideoFormat& video, unsigned threads)
{
    const auto generator = std::make_shared<PatternGenerator>(video, threads);
    const auto frame =
        std::make_shared<FrameBuffer>(video.pixels->layout, video.width, video.height);
    return [=, number = uint64_t{0}]() mutable {
        generator->draw({.pattern = Pattern::ZonePlate, .motion = true, .noiseGain = 16}, number++,
                        frame->view());
    };
}

Work packing(const VideoFormat& video, unsigned threads)
{
    const Layout& memory = video.pixels->layout;
    const Layout bus = BusFormat::resolve({}, memory).layout();
    const auto from = std::make_shared<FrameBuffer>(memory, video.width, video.height);
    const auto to = std::make_shared<FrameBuffer>(bus, video.width, video.height);
    const Repacker repacker(memory, bus, video.width, storesFor(bus, video.width, video.height),
                            threads);
    return [=] { repacker.repack(from->view(), to->view()); };
}

VideoFormat timesFullHd(const char* format, unsigned factor)
{
    return {.pixels = findPixelFormat(format), .width = 1920 * factor, .height = 1080 * factor};
}

/// One large frame against as many pixels in frames of 1080p.
Comparison againstFullHd(Job job, const char* format, unsigned factor)
{
    std::vector<Work> small(size_t{factor} * factor);
    for (Work& work : small)
        work = job(timesFullHd(format, 1), 1);
    const auto all = [small] {
        for (const Work& work : small)
            work();
    };
    return {job(timesFullHd(format, factor), 1), {{"1080p", all, 0.9}}};
}

void addRows()
{
    for (const auto& [name, job] :
         {std::pair<const char*, Job>{"draw", drawing}, {"pack", packing}}) {
        for (const char* format : {"RGB", "I422_10LE"}) {
            for (const unsigned factor : {2, 4}) {
                addComparison(fmt::format("scaling/{}/{}/{}K", name, format, 2 * factor),
                              [=, job = job] { return againstFullHd(job, format, factor); });
            }
            addComparison(fmt::format("threads/{}/{}", name, format), [=, job = job] {
                const VideoFormat video = timesFullHd(format, 2);
                return Comparison{job(video, 2), {{"one-thread", job(video, 1), 1}}, Time::Elapsed};
            });
        }
    }
}

const Rows kRows(addRows);

} // namespace

} // namespace axv::bench
