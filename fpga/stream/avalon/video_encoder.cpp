#include "fpga/stream/avalon/video_encoder.h"

#include "fpga/base/error.h"

namespace axv::avalon {

Flow VideoEncoder::put(const StreamEvent& event)
{
    if (const auto* change = std::get_if<Describe>(&event)) {
        describe(*change->description);
    } else if (const auto* start = std::get_if<FrameStart>(&event)) {
        control_.field = start->field;
    } else if (const auto* run = std::get_if<Run>(&event); run != nullptr && run->startsFrame()) {
        if (const Flow flow = sendHeaders(); flow != Flow::Ok)
            return flow;
    }
    return packets_.put(event);
}

void VideoEncoder::describe(const StreamDescription& description)
{
    constexpr unsigned kMostSide = 0xffff;
    const FrameExtent size = fieldSize({}, description.video);
    control_ = {.width = static_cast<unsigned>(size.lineBeats),
                .lines = size.lines,
                .firstField = description.video.firstField,
                .symbols = symbolsOf(description.bus).value_or(Symbols{})};
    beatBytes_ = description.beatBytes();
    if (control_.width > kMostSide || control_.lines > kMostSide || control_.symbols.bits < 4)
        throw Error(ErrorKind::Format,
                    "A control packet of Avalon-ST Video needs symbols of 4 bits or more, and has "
                    "room for at most {} pixels a side.",
                    kMostSide);
}

Flow VideoEncoder::sendHeaders()
{
    writeControl(control_, beatBytes_, beats_);
    const Flow flow = output_.put(
        Run{.data = beats_, .beats = beats_.size() / beatBytes_, .user = kUserSof, .last = true});
    beats_.assign(beatBytes_, kVideoPacket);
    return flow == Flow::Ok ? output_.put(Run{beats_, 1, kUserSof}) : flow;
}

} // namespace axv::avalon
