#pragma once

#include <optional>
#include <string>

#include "fpga/stream/event_queue.h"
#include "fpga/stream/intel/field_order.h"
#include "fpga/stream/intel/image_description.h"
#include "fpga/stream/intel/packet_order.h"
#include "fpga/stream/intel/packet_splitter.h"

namespace axv::intel {

/// Takes the metapackets out of a stream and judges them. What they say goes on as Describe,
/// FrameStart and FrameEnd; the lines are left for the FramingChecker to judge.
///
/// A field whose image information is missing or partial is read as the one before it was. One
/// whose image information is impossible comes out empty.
class FullDecoder : public StreamSource {
public:
    FullDecoder(StreamSource& input, BusSettings properties, Waiter& waiter, Reporter& reporter);

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override;

private:
    enum class State : uint8_t {
        Closed,    // No field has begun since the last one ended.
        Measuring, // The picture is new, and its first line is held to learn the bus from.
        Passing,
        Dropping,
    };

    bool takeEvent(const StreamEvent& event);
    bool takeVideo(const Run& run);
    void takeMetapacket(const ReceivedPacket& received);
    void takeEndOfField(const std::optional<EndOfField>& end);
    void takeAux(const Metapacket& packet);
    void takeDescription(const StreamDescription& description);
    void takeEnd(End end);

    void beginField(bool hasSof);
    void openEmptyField();
    bool isDescribed() const;
    void describeField(uint64_t lineBeats);
    void openField(State state);
    void closeField();
    void breakOff();
    void report(const std::optional<Fault>& fault);

    StreamSource& input_;
    Waiter& waiter_;
    Reporter& reporter_;
    PacketSplitter splitter_;
    PacketOrder packetOrder_;
    FieldOrder fieldOrder_;
    ImageDescriber describer_;
    EventQueue output_;
    Run rest_; // What is left of the input's last run.

    State state_ = State::Closed;
    FrameStart start_;                   // For the field that comes next.
    bool announced_ = false;             // An image information packet has come for it,
    std::optional<ImageInfo> nextInfo_;  // and said this, unless it was malformed.
    std::optional<ImageInfo> info_;      // Of the open field.
    std::optional<ImageInfo> described_; // What the last Describe was made from.
    bool canRead_ = false;               // That Describe, or the sender's, still holds.
    EventQueue held_;                    // What follows the FrameStart that is not out yet.
    uint64_t heldBeats_ = 0;
    std::optional<unsigned> lastCount_;

    AuxPackets trailing_;
    bool warnedOfFlood_ = false;
    bool sawBeats_ = false;
    bool sawField_ = false;
    bool starved_ = false; // Beats came for a whole timeout, but no video.
    std::string lastGuesses_;
};

} // namespace axv::intel
