#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/stream/avalon/control_packet.h"
#include "fpga/stream/packet.h"

namespace axv::avalon {

/// Frames each video packet by the control packet before it, and skips all other packets.
class VideoDecoder : public StreamSource {
public:
    /// `fixed` is what the receiver has been told, and must outlive this.
    VideoDecoder(StreamSource& input, BusSettings properties, const VideoHints& fixed,
                 Reporter& reporter)
        : input_(input), properties_(std::move(properties)), fixed_(fixed), reporter_(reporter)
    {
    }

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return input_.whySilent(); }

private:
    enum class State : uint8_t { Joining, Between, InControl, InVideo, InOther };

    void takeEvent(const StreamEvent& event);
    void takeRun(Run run);
    void beginPacket(unsigned type);
    void beginVideo(bool withSof);
    void endControl();
    StreamDescription describeVideo() const;
    void describe();
    void malformed(std::string message);

    StreamSource& input_;
    BusSettings properties_;
    const VideoHints& fixed_;
    Reporter& reporter_;

    std::shared_ptr<const StreamDescription> given_;
    std::shared_ptr<const StreamDescription> described_;
    bool descriptionIsDue_ = false;
    FrameExtent extent_;
    std::optional<Control> control_;
    std::optional<FrameStart> start_; // The sender's, until its video packet.

    State state_ = State::Joining;
    std::vector<uint8_t> controlBeats_;
    uint64_t skippedBeats_ = 0; // Of video that could not be framed.
    bool sawField_ = false;

    /// What is to go out, in this order.
    EventQueue output_;
    LineCutter cutter_;
    Run rest_;
    bool endIsDue_ = false;
};

} // namespace axv::avalon
