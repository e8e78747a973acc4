#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/cores/custom/nearest_picture.h"
#include "fpga/cores/kit/core.h"
#include "fpga/stream/event_queue.h"
#include "fpga/stream/framer.h"

namespace axv::custom {

/// Takes the place of the logic between a core's two streams, and knows nothing of its registers.
/// Where the pictures on both are alike it is a wire, and otherwise it gives the nearest picture.
class StandIn final : public Model, public StreamSink {
public:
    /// What it is asked of the core whose logic it replaces.
    class Controls {
    public:
        virtual ~Controls() = default;

        /// Asked at the start of each frame, which cannot begin unless this is true.
        virtual bool beginFrame(Picture& input, Picture& output) = 0;
        virtual void finishFrame() = 0;
    };

    StandIn(Controls& controls, std::string name, const ModelContext& context);

    void connect(StreamSink& output) { output_.connect(output); }
    /// Forgets the frame that is under way.
    void reset();

    Flow put(const StreamEvent& event) override;
    Nanoseconds nextWork() const override;
    void step() override { flush(); }

private:
    bool begin(const Run& run);
    void finish();
    bool pass(const Run& run);
    void convert(const Run& run);
    void convertPacket(const Run& run);
    void finishLine(unsigned line);
    void sendLine(std::span<const uint8_t> line);
    void report(FaultKind kind, unsigned line);
    void send(const StreamEvent& event);
    void flush();

    Controls& controls_;
    std::string name_;
    Reporter& reporter_;
    bool changesBus_;
    StreamOutput output_;
    EventQueue refused_;

    Picture from_;
    Picture to_;
    Picture nextFrom_; // Kept, so that a frame allocates nothing.
    Picture nextTo_;
    std::optional<NearestPicture> converter_; // Empty for a wire.
    Framer framer_;
    bool inFrame_ = false;
    bool hasSeenSof_ = false;
    unsigned linesIn_ = 0;
    unsigned linesOut_ = 0;
    size_t packetBytes_ = 0;     // Of a packet's latest line.
    std::vector<uint8_t> beats_; // Where pixels run on across beats: what is yet to be sent.
};

} // namespace axv::custom
