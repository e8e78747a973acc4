#include "fpga/backend/direct_sender.h"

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
    for (unsigned y = 0; y < field.height; ++y) {
        packer_.repackLine(field.band(y), band.band(0), y);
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
