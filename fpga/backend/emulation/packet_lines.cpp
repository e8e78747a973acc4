#include "fpga/backend/emulation/packet_lines.h"

#include <utility>

namespace axv {

FrameExtent extentOnWire(const BusFormat& bus, unsigned width, unsigned lines)
{
    return {packingOf(bus.settings()).beatsFor(width), lines};
}

void PacketLines::expect(const VideoFormat& video)
{
    expected_ = extentOnWire(bus_, video.width, video.fieldHeight());
}

void PacketLines::describe(Describe& describe)
{
    StreamDescription description = *describe.description;
    Protocol& protocol = description.bus.protocol;
    hasPackets_ = protocol == Protocol::Packet;
    if (protocol == Protocol::Auto && bus_.protocol == Protocol::Packet)
        hasPackets_.reset();
    if (protocol == Protocol::Packet || protocol == Protocol::Xilinx)
        protocol = bus_.protocol;
    described_ = description.video;
    describe.description = std::make_shared<const StreamDescription>(std::move(description));
}

Flow PacketLines::next(StreamEvent& event, Timeout timeout)
{
    if (rest_.beats == 0) {
        if (std::exchange(endIsDue_, false)) {
            event = FrameEnd{};
            return Flow::Ok;
        }
        if (const Flow flow = input_.next(event, timeout); flow != Flow::Ok)
            return flow;
        if (auto* change = std::get_if<Describe>(&event))
            describe(*change);
        inPacket_ = inPacket_ && !interruptsBeats(event);
        const auto* run = std::get_if<Run>(&event);
        if (run != nullptr && !hasPackets_.has_value())
            hasPackets_ = !run->startsFrame();
        if (run == nullptr || !*hasPackets_)
            return Flow::Ok;
        if (!std::exchange(inPacket_, !run->last)) {
            const FrameExtent size = fieldSize({}, described_);
            cutter_.begin(
                size.beats() != 0
                    ? extentOnWire(bus_, static_cast<unsigned>(size.lineBeats), size.lines)
                    : expected_,
                true);
        }
        rest_ = *run;
        endIsDue_ = run->last;
    }
    event = cutter_.cut(rest_);
    return Flow::Ok;
}

} // namespace axv
