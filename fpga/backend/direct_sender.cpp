#include "fpga/backend/direct_sender.h"

#include "fpga/stream/prefetch.h"

namespace axv {

DirectSender::DirectSender(const BusFormat& bus, const VideoFormat& video)
    : band_(bus.layout(), video.width, video.pixels->layout.bandLines()),
      packer_(video.pixels->layout, bus.layout(), video.width),
      lineBeats_(bus.beatsPerLine(video.width)), lineBytes_(lineBeats_ * bus.beatBytes())
{
}

Flow DirectSender::send(const ConstFrameView& field, StreamSink& output)
{
    const FrameView band = band_.view();
    const size_t rowBytes = field.layout->rowBytes(0, field.width);
    for (unsigned y = 0; y < field.height; ++y) {
        packer_.repackLine(field.band(y), band.band(0), y);
        prefetchLine(field.row(0, y), static_cast<size_t>(field.strides[0]), rowBytes);
        const Run line{.data = {band.row(0, y % band.height), lineBytes_},
                       .beats = lineBeats_,
                       .user = y == 0 ? kUserSof : uint8_t{0},
                       .last = true};
        if (const Flow flow = output.put(line); flow != Flow::Ok)
            return flow;
    }
    return output.put(FrameEnd{});
}

} // namespace axv
