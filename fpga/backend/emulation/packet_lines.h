#pragma once

#include <optional>

#include "fpga/stream/packet.h"

namespace axv {

/// The beats of a line on the wire, and the lines of a field.
FrameExtent extentOnWire(const BusFormat& bus, unsigned width, unsigned lines);

/// For a DMA that takes packets: gives a file's or link's packets the lines that models exchange.
/// Plain video passes as it is. Either is then described as having the protocol of the bus.
class PacketLines : public StreamSource {
public:
    PacketLines(StreamSource& input, BusFormat bus) : input_(input), bus_(std::move(bus)) {}

    /// For a stream that does not give its size.
    void expect(const VideoFormat& video);

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return input_.whySilent(); }

private:
    void describe(Describe& describe);

    StreamSource& input_;
    BusFormat bus_;
    VideoHints described_;
    FrameExtent expected_;
    std::optional<bool> hasPackets_; // Unless it says, its first beat shows.
    LineCutter cutter_;
    Run rest_;
    bool inPacket_ = false;
    bool endIsDue_ = false;
};

} // namespace axv
