#include "fpga/stream/protocols.h"

#include <utility>

#include "fpga/stream/intel/full_decoder.h"
#include "fpga/stream/intel/full_encoder.h"
#include "fpga/stream/intel/lite.h"
#include "fpga/stream/intel/recognizer.h"

namespace axv {

namespace {

std::unique_ptr<StreamSink> encoderFor(Protocol protocol, StreamSink& output)
{
    switch (protocol) {
    case Protocol::IntelLite:
        return std::make_unique<intel::LiteEncoder>(output);
    case Protocol::IntelFull:
        return std::make_unique<intel::FullEncoder>(output);
    default:
        return nullptr;
    }
}

/// The description, for a receiver that is told to read the stream as `protocol`.
Describe readAs(Protocol protocol, const StreamDescription& given)
{
    StreamDescription description = given;
    const Protocol described = std::exchange(description.bus.protocol, protocol);
    if (described != Protocol::Auto && isIntel(described) != isIntel(protocol))
        description.bus.componentOrder.clear();
    return {std::make_shared<const StreamDescription>(std::move(description))};
}

} // namespace

Flow ProtocolEncoder::put(const StreamEvent& event)
{
    if (const auto* describe = std::get_if<Describe>(&event)) {
        const Protocol protocol = describe->description->bus.protocol;
        if (std::exchange(protocol_, protocol) != protocol)
            encoder_ = encoderFor(protocol, output_);
    }
    StreamSink& sink = encoder_ ? *encoder_ : output_;
    const auto* start = std::get_if<FrameStart>(&event);
    if (start != nullptr && protocol_ != Protocol::IntelFull)
        return sink.put(FrameStart{start->time, start->duration, start->field});
    return sink.put(event);
}

ProtocolDecoder::ProtocolDecoder(StreamSource& input, BusSettings properties, Waiter& waiter,
                                 Reporter& reporter, RasterDecoders rasters)
    : properties_(std::move(properties)), waiter_(waiter), reporter_(reporter),
      rasters_(std::move(rasters)),
      recognizer_(properties_.protocol == Protocol::Auto
                      ? std::make_unique<intel::Recognizer>(input, waiter, reporter)
                      : nullptr),
      stretch_(recognizer_ ? *recognizer_ : input, properties_.protocol)
{
}

std::unique_ptr<StreamSource> ProtocolDecoder::decoderFor(Protocol protocol)
{
    switch (protocol) {
    case Protocol::IntelLite:
        return std::make_unique<intel::LiteDecoder>(stretch_, expectsFields_);
    case Protocol::IntelFull:
        return std::make_unique<intel::FullDecoder>(stretch_, properties_, waiter_, reporter_);
    case Protocol::IntelRaster:
    case Protocol::Clocked:
        return rasters_ ? rasters_(protocol, stretch_) : nullptr;
    default:
        return nullptr;
    }
}

Flow ProtocolDecoder::next(StreamEvent& event, Timeout timeout)
{
    for (;;) {
        const Flow flow = decoder_ ? decoder_->next(event, timeout) : stretch_.next(event, timeout);
        if (flow != Flow::Ok || !stretch_.isOver() || !std::holds_alternative<End>(event))
            return flow;
        decoder_ = decoderFor(stretch_.advance());
    }
}

std::string ProtocolDecoder::whySilent() const
{
    return decoder_ ? decoder_->whySilent() : stretch_.whySilent();
}

Flow ProtocolDecoder::Stretch::next(StreamEvent& event, Timeout timeout)
{
    if (over_)
        return Flow::End;
    if (opening_) {
        event = *std::exchange(opening_, std::nullopt);
        return Flow::Ok;
    }

    const Flow flow = input_.next(event, timeout);
    auto* describe = std::get_if<Describe>(&event);
    if (flow != Flow::Ok || describe == nullptr)
        return flow;
    if (chosen_ != Protocol::Auto && chosen_ != describe->description->bus.protocol)
        *describe = readAs(chosen_, *describe->description);
    if (describe->description->bus.protocol != protocol_) {
        opening_ = *describe;
        over_ = true;
        event = End{};
    }
    return Flow::Ok;
}

Protocol ProtocolDecoder::Stretch::advance()
{
    over_ = false;
    protocol_ = opening_->description->bus.protocol;
    return protocol_;
}

} // namespace axv
