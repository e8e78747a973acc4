#include "fpga/stream/intel/full_encoder.h"

namespace axv::intel {

Flow FullEncoder::put(const StreamEvent& event)
{
    if (const auto* start = std::get_if<FrameStart>(&event))
        return beginField(*start);
    if (std::holds_alternative<FrameEnd>(event))
        return endField();
    if (const auto* describe = std::get_if<Describe>(&event)) {
        const StreamDescription& stream = *describe->description;
        info_ = {.picture = Picture::of(stream), .firstField = stream.video.firstField};
        beatBytes_ = stream.beatBytes();
    }
    return output_.put(event);
}

Flow FullEncoder::beginField(const FrameStart& start)
{
    end_ = {start.broken, nextCount_++};
    info_.count = end_.count % kShortCounts;
    info_.field = start.field.value_or(Field::Top);
    aux_ = start.aux;

    Flow flow = output_.put(FrameStart{start.time, start.duration, start.field});
    if (flow == Flow::Ok)
        flow = sendAux(false);
    return flow == Flow::Ok ? send(info_.packet()) : flow;
}

Flow FullEncoder::endField()
{
    Flow flow = sendAux(true);
    if (flow == Flow::Ok)
        flow = send(end_.packet());
    return flow == Flow::Ok ? output_.put(FrameEnd{}) : flow;
}

Flow FullEncoder::sendAux(bool trailing)
{
    Flow flow = Flow::Ok;
    for (const AuxPacket& packet : aux_) {
        if (flow == Flow::Ok && packet.trailing == trailing)
            flow = send({packet.words, packet.beats});
    }
    return flow;
}

Flow FullEncoder::send(const Metapacket& packet)
{
    const auto beats = static_cast<size_t>(packet.beats);
    beats_.assign(beats * beatBytes_, 0);
    for (size_t beat = 0; beat < beats; ++beat) {
        beats_[beat * beatBytes_] = static_cast<uint8_t>(packet.words[beat]);
        beats_[beat * beatBytes_ + 1] = static_cast<uint8_t>(packet.words[beat] >> 8);
    }
    return output_.put(Run{.data = beats_, .beats = beats, .user = kUser1, .last = true});
}

} // namespace axv::intel
