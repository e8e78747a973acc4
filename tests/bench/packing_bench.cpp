#include <algorithm>
#include <memory>

#include <fmt/core.h>

#include "fpga/stream/bus_format.h"
#include "fpga/video/repacker.h"
#include "tests/bench/comparison.h"

namespace axv::bench {

namespace {

constexpr unsigned kWidth = 3840;
constexpr unsigned kHeight = 2160;

Peer copyOfTheLarger(const Layout& memory, const Layout& bus)
{
    const uint64_t bytes =
        std::max(memory.frameBytes(kWidth, kHeight), bus.frameBytes(kWidth, kHeight));
    return memcpyPeer(static_cast<size_t>(bytes), 0.9);
}

struct Conversion {
    Conversion(const Layout& fromLayout, const Layout& toLayout)
        : from(fromLayout, kWidth, kHeight), to(toLayout, kWidth, kHeight),
          repacker(fromLayout, toLayout, kWidth, Stores::Streaming)
    {
    }

    FrameBuffer from;
    FrameBuffer to;
    Repacker repacker;
};

/// A frame into a VDMA's frame store.
Comparison packing(const Layout& memory, const Layout& bus)
{
    const auto job = std::make_shared<Conversion>(memory, bus);
    return {[job] { job->repacker.repack(job->from.view(), job->to.view()); },
            {copyOfTheLarger(memory, bus)}};
}

/// A stream into a frame, line by line as a receiver gets it.
Comparison unpacking(const Layout& memory, const Layout& bus)
{
    const auto job = std::make_shared<Conversion>(bus, memory);
    const auto work = [job] {
        const FrameView to = job->to.view();
        const ConstFrameView from = job->from.view();
        for (unsigned y = 0; y < kHeight; ++y)
            job->repacker.repackLine(from.band(y), to.band(y), y);
        finishStreamingStores();
    };
    return {work, {copyOfTheLarger(memory, bus)}};
}

void addRows()
{
    for (const PixelFormat& format : pixelFormats()) {
        if (format.bayer) // The same bytes as GRAY8.
            continue;
        const Layout& memory = format.layout;
        for (const unsigned pixelsPerClock : {1, 2, 4, 8}) {
            const Layout bus =
                BusFormat::resolve({.pixelsPerClock = pixelsPerClock}, memory).layout();
            const std::string row = fmt::format("{}/ppc:{}", format.name, pixelsPerClock);
            addComparison("pack/" + row, [=] { return packing(memory, bus); });
            addComparison("unpack/" + row, [=] { return unpacking(memory, bus); });
        }
    }
}

const Rows kRows(addRows);

} // namespace

} // namespace axv::bench
