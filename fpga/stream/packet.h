#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "fpga/stream/event_queue.h"
#include "fpga/stream/framer.h"

// A field as one packet, with no mark at the ends of its lines: as an AXI DMA sends it, and as
// Avalon-ST Video does after a header.

namespace axv {

/// The pixels and lines of a field, by what a receiver has `fixed` and else by what is `described`.
/// A side that neither gives is 0.
FrameExtent fieldSize(const VideoHints& fixed, const VideoHints& described);

/// Whether the beats after `event` have nothing to do with those before it.
bool interruptsBeats(const StreamEvent& event);

/// Cuts a packet into lines. The last line ends only with the packet, so that a TLAST that is early
/// or late shows as the EOL that it is.
class LineCutter {
public:
    /// `extent` has 0 lines if their number is not known.
    void begin(FrameExtent extent, bool withSof);
    /// Takes the next line, or what there is of it, from the front of `rest`.
    Run cut(Run& rest);
    /// For a packet whose start is missing: it is to end with a whole line after `beats`.
    void alignToEnd(uint64_t beats);

private:
    FrameExtent extent_;
    uint64_t beat_ = 0;
    unsigned line_ = 0;
    bool sofIsDue_ = false;
};

/// Takes TUSER away, and leaves only the last TLAST of each field.
class PacketEncoder : public StreamSink {
public:
    explicit PacketEncoder(StreamSink& output) : output_(output) {}

    Flow put(const StreamEvent& event) override;

private:
    Flow release(bool last);

    StreamSink& output_;
    /// The beat that ended the latest line, until what follows shows if it ends the field.
    std::vector<uint8_t> held_;
};

/// Frames packets by the size that is given or described.
class PacketDecoder : public StreamSource {
public:
    /// `fixed` is what the receiver has been told, and must outlive this.
    PacketDecoder(StreamSource& input, BusSettings properties, const VideoHints& fixed)
        : input_(input), properties_(std::move(properties)), fixed_(fixed)
    {
    }

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return input_.whySilent(); }

private:
    Flow fetch(StreamEvent& event, Timeout timeout);
    void note(const StreamEvent& event);
    FrameExtent extent() const;

    StreamSource& input_;
    BusSettings properties_;
    const VideoHints& fixed_;
    std::shared_ptr<const StreamDescription> description_;
    LineCutter cutter_;
    Run rest_;
    bool inPacket_ = false;
    bool endIsDue_ = false;

    /// A capture may begin anywhere, so its first packet is held until its length shows where.
    bool startIsInDoubt_ = false;
    EventQueue held_;
    uint64_t heldBeats_ = 0;
    uint64_t tailBeats_ = 0; // Of the next packet, if it has turned out to lack its start.
};

} // namespace axv
