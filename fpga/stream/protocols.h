#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "fpga/stream/stream.h"

// Inside a sender or receiver every stream has one plain form: a packet for each line, with SOF on
// TUSER[0], between FrameStart and FrameEnd. Faults are injected and judged in that form. What a
// protocol adds to it on the wire is added and taken off here, and nowhere else.

namespace axv {

/// Gives a plain stream the form of the protocol that its latest Describe names. Each field must
/// come between FrameStart and FrameEnd. A put() that fails loses the rest of the field.
class ProtocolEncoder : public StreamSink {
public:
    explicit ProtocolEncoder(StreamSink& output) : output_(output) {}

    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override { return output_.whyBlocked(); }

private:
    StreamSink& output_;
    Protocol protocol_ = Protocol::Auto;
    std::unique_ptr<StreamSink> encoder_; // None where the plain form is the protocol's.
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

    /// Before the first next(): caps say that the video is interlaced.
    void expectFields() { expectsFields_ = true; }

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override;

private:
    /// The stretch of the input that has one protocol. Its decoder sees End where that changes.
    class Stretch : public StreamSource {
    public:
        Stretch(StreamSource& input, Protocol chosen) : input_(input), chosen_(chosen) {}

        Flow next(StreamEvent& event, Timeout timeout) override;
        std::string whySilent() const override { return input_.whySilent(); }

        /// True from the End that stands for a change of protocol until advance().
        bool isOver() const { return over_; }
        Protocol advance();

    private:
        StreamSource& input_;
        Protocol chosen_;
        Protocol protocol_ = Protocol::Xilinx;
        bool over_ = false;
        std::optional<Describe> opening_; // Of the next stretch, or of this one until it is read.
    };

    std::unique_ptr<StreamSource> decoderFor(Protocol protocol);

    BusSettings properties_;
    bool expectsFields_ = false;
    Waiter& waiter_;
    Reporter& reporter_;
    RasterDecoders rasters_;
    std::unique_ptr<StreamSource> recognizer_;
    Stretch stretch_;
    std::unique_ptr<StreamSource> decoder_; // None where the protocol's form is the plain one.
};

} // namespace axv
