#include "fpga/backend/rtl/memory_frames.h"

#include <algorithm>

#include "fpga/backend/rtl/simulator.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

BusFormat busOfMemory(const PixelFormat& pixels)
{
    return BusFormat::resolve({.protocol = Protocol::Xilinx}, pixels.layout);
}

} // namespace

void packMemoryFrame(const ConstFrameView& frame, std::vector<uint8_t>& body)
{
    for (unsigned plane = 0; plane < frame.layout->planeCount(); ++plane) {
        const size_t bytes = frame.layout->rowBytes(plane, frame.width);
        const harness::RunHeader header{.beats = static_cast<uint32_t>(bytes), .last = 1};
        for (unsigned row = 0; row < frame.layout->rowCount(plane, frame.height); ++row) {
            for (const auto part : {bodyOf(header), std::span(frame.row(plane, row), bytes)})
                body.insert(body.end(), part.begin(), part.end());
        }
    }
}

StreamDescription describeMemory(const VideoHints& fixed, const PixelFormat* input)
{
    VideoHints video = fixed;
    video.pixels = fixed.pixels != nullptr ? fixed.pixels : input;
    if (video.pixels == nullptr || !video.width || !video.height)
        throw Error(ErrorKind::Format,
                    "Memory does not say what it holds, so caps must give the format, width and "
                    "height of memory-out.");
    checkSizeLimits(video.pixels->layout, *video.width, *video.height);
    return {busOfMemory(*video.pixels).settings(), video};
}

MemoryLines::MemoryLines(StreamSource& rows, const StreamDescription& description)
    : rows_(rows), video_{.pixels = description.video.pixels,
                          .width = description.video.width.value_or(0),
                          .height = description.video.height.value_or(0)},
      frame_(video_.pixels->layout, video_.width, video_.height),
      sender_(busOfMemory(*video_.pixels), video_)
{
}

Flow MemoryLines::next(StreamEvent& event, Timeout timeout)
{
    while (lines_.empty()) {
        const Flow flow = rows_.next(event, timeout);
        const auto* run = flow == Flow::Ok ? std::get_if<Run>(&event) : nullptr;
        if (run == nullptr)
            return flow;
        takeRow(*run);
    }
    event = lines_.pop();
    return Flow::Ok;
}

Flow MemoryLines::put(const StreamEvent& event)
{
    lines_.push(event);
    return Flow::Ok;
}

void MemoryLines::takeRow(const Run& run)
{
    const Layout& layout = video_.pixels->layout;
    const size_t bytes = std::min(run.data.size(), layout.rowBytes(plane_, video_.width) - column_);
    std::copy_n(run.data.data(), bytes, frame_.view().row(plane_, row_) + column_);
    column_ = run.last ? 0 : column_ + bytes;
    if (!run.last || ++row_ < layout.rowCount(plane_, video_.height))
        return;
    row_ = 0;
    if (++plane_ < layout.planeCount())
        return;
    plane_ = 0;
    (void)sender_.send(frame_.view(), *this);
}

} // namespace axv
