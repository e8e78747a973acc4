#include "fpga/transport/direct_sender.h"

namespace axv {

DirectSender::DirectSender(const BusFormat& bus, const VideoFormat& video)
    : packer_(bus, video), lineBeats_(bus.beatsPerLine(video.width)),
      lineBytes_(lineBeats_ * bus.beatBytes())
{
}

Flow DirectSender::send(const ConstFrameView& field, StreamSink& output)
{
    const bool inPlace = isCopy();
    for (unsigned y = 0; y < field.height; ++y) {
        const Run line{.data = inPlace ? std::span(field.row(0, y), lineBytes_)
                                       : packer_.pack(field, y),
                       .beats = lineBeats_,
                       .user = y == 0 ? kUserSof : uint8_t{0},
                       .last = true};
        if (const Flow flow = output.put(line); flow != Flow::Ok)
            return flow;
    }
    return output.put(FrameEnd{});
}

} // namespace axv
