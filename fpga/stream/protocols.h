#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "fpga/stream/stream.h"

// Inside a sender or receiver every stream has one plain form: whole pixels in each beat, and a
// packet for each line, with SOF on TUSER[0], between FrameStart and FrameEnd. Faults are injected
// and judged in that form. What a protocol adds to it on the wire is added and taken off here, and
// nowhere else.

namespace axv {

/// All that decides which stages stand between the wire and the plain form.
struct WireForm {
    Protocol protocol = Protocol::Xilinx;
    bool pixelsRunOn = false;

    static WireForm of(const BusSettings& bus)
    {
        return {bus.protocol, packingOf(bus).runOnBits != 0};
    }
    bool operator==(const WireForm&) const = default;
};

/// Gives a plain stream the form of the protocol that its latest Describe names. Each field must
/// come between FrameStart and FrameEnd. A put() that fails loses the rest of the field.
class ProtocolEncoder : public StreamSink {
public:
    explicit ProtocolEncoder(StreamSink& output) : output_(output) {}

    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override { return output_.whyBlocked(); }

private:
    StreamSink& first() { return encoders_.empty() ? output_ : *encoders_.back(); }
    void buildEncoders();

    StreamSink& output_;
    WireForm form_{Protocol::Auto};
    /// Each feeds the one before it. None where the plain form is the wire's.
    std::vector<std::unique_ptr<StreamSink>> encoders_;
};

/// Makes a stream plain, by the protocol that `properties` name, else the one that it describes,
/// else the one that its beats show. What a decoder finds wrong comes as Fault events.
class ProtocolDecoder : public StreamSource {
public:
    /// Makes the decoder of intel-raster or clocked, which needs the models of cores.
    using RasterDecoders = std::function<std::unique_ptr<StreamSource>(Protocol, StreamSource&)>;

    /// Without `rasters`, those two protocols pass as they are.
    ProtocolDecoder(StreamSource& input, BusSettings properties, Waiter& waiter, Reporter& reporter,
                    RasterDecoders rasters = {});

    /// What caps or options say of the video. Its scan counts only before the first next().
    void expect(const VideoHints& fixed) { fixed_ = fixed; }

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override;

private:
    /// The stretch of the input that has one form. Its decoder sees End where that changes.
    class Stretch : public StreamSource {
    public:
        Stretch(StreamSource& input, const BusSettings& properties)
            : input_(input), properties_(properties)
        {
        }

        Flow next(StreamEvent& event, Timeout timeout) override;
        std::string whySilent() const override { return input_.whySilent(); }

        /// True from the End that stands for a change of form until advance().
        bool isOver() const { return over_; }
        WireForm advance();

    private:
        StreamSource& input_;
        const BusSettings& properties_;
        WireForm form_;
        bool over_ = false;
        std::optional<Describe> opening_; // Of the next stretch, or of this one until it is read.
    };

    StreamSource& last() { return decoders_.empty() ? stretch_ : *decoders_.back(); }
    std::unique_ptr<StreamSource> decoderFor(Protocol protocol, StreamSource& input);
    void buildDecoders(WireForm form);

    BusSettings properties_;
    VideoHints fixed_;
    Waiter& waiter_;
    Reporter& reporter_;
    RasterDecoders rasters_;
    std::unique_ptr<StreamSource> recognizer_;
    Stretch stretch_;
    /// Each reads the one before it. None where the wire's form is the plain one.
    std::vector<std::unique_ptr<StreamSource>> decoders_;
};

} // namespace axv
