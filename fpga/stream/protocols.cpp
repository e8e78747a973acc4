#include "fpga/stream/protocols.h"

#include <utility>

#include "fpga/stream/avalon/video_decoder.h"
#include "fpga/stream/avalon/video_encoder.h"
#include "fpga/stream/gearbox.h"
#include "fpga/stream/intel/full_decoder.h"
#include "fpga/stream/intel/full_encoder.h"
#include "fpga/stream/intel/lite.h"
#include "fpga/stream/packet.h"
#include "fpga/stream/receive_plan.h"
#include "fpga/stream/recognizer.h"

namespace axv {

namespace {

std::unique_ptr<StreamSink> encoderFor(Protocol protocol, StreamSink& output)
{
    switch (protocol) {
    case Protocol::IntelLite:
        return std::make_unique<intel::LiteEncoder>(output);
    case Protocol::IntelFull:
        return std::make_unique<intel::FullEncoder>(output);
    case Protocol::AvalonSt:
        return std::make_unique<avalon::VideoEncoder>(output);
    case Protocol::Packet:
        return std::make_unique<PacketEncoder>(output);
    default:
        return nullptr;
    }
}

bool hasIntelOrder(Protocol protocol)
{
    return isIntel(protocol) || protocol == Protocol::AvalonSt;
}

/// The description, with all that `properties` say of the wire's form.
Describe readAs(const BusSettings& properties, const StreamDescription& given)
{
    StreamDescription description = given;
    if (properties.protocol != Protocol::Auto) {
        const Protocol described = std::exchange(description.bus.protocol, properties.protocol);
        if (described != Protocol::Auto &&
            hasIntelOrder(described) != hasIntelOrder(properties.protocol))
            description.bus.componentOrder.clear();
    }
    if (!properties.orElse(given.bus).pixelLayout.empty()) {
        description = overridden(properties, description);
        if (const unsigned count = packingOf(description.bus).pixelsPerClock; count > 1)
            description.bus.pixelsPerClock = count;
    }
    return {std::make_shared<const StreamDescription>(std::move(description))};
}

/// A bare packet is the bytes of a frame in a row, so its pixels run on from line to line too.
/// Elsewhere each line starts on a new beat.
bool gearsWholePackets(WireForm form)
{
    return form.pixelsRunOn && form.protocol == Protocol::Packet;
}

} // namespace

void ProtocolEncoder::buildEncoders()
{
    encoders_.clear();
    if (gearsWholePackets(form_))
        encoders_.push_back(std::make_unique<GearboxEncoder>(first()));
    if (auto encoder = encoderFor(form_.protocol, first()))
        encoders_.push_back(std::move(encoder));
    if (form_.pixelsRunOn && !gearsWholePackets(form_))
        encoders_.push_back(std::make_unique<GearboxEncoder>(first()));
}

Flow ProtocolEncoder::put(const StreamEvent& event)
{
    if (const auto* describe = std::get_if<Describe>(&event)) {
        const WireForm form = WireForm::of(describe->description->bus);
        if (std::exchange(form_, form) != form)
            buildEncoders();
    }
    StreamSink& sink = first();
    const auto* start = std::get_if<FrameStart>(&event);
    if (start != nullptr && form_.protocol != Protocol::IntelFull)
        return sink.put(FrameStart{start->time, start->duration, start->field});
    return sink.put(event);
}

ProtocolDecoder::ProtocolDecoder(StreamSource& input, BusSettings properties, Waiter& waiter,
                                 Reporter& reporter, RasterDecoders rasters)
    : properties_(std::move(properties)), waiter_(waiter), reporter_(reporter),
      rasters_(std::move(rasters)),
      recognizer_(properties_.protocol == Protocol::Auto
                      ? std::make_unique<Recognizer>(input, waiter, reporter)
                      : nullptr),
      stretch_(recognizer_ ? *recognizer_ : input, properties_)
{
}

std::unique_ptr<StreamSource> ProtocolDecoder::decoderFor(Protocol protocol, StreamSource& input)
{
    switch (protocol) {
    case Protocol::IntelLite:
        return std::make_unique<intel::LiteDecoder>(
            input, fixed_.scan.value_or(Scan::Progressive) != Scan::Progressive);
    case Protocol::IntelFull:
        return std::make_unique<intel::FullDecoder>(input, properties_, waiter_, reporter_);
    case Protocol::IntelRaster:
    case Protocol::Clocked:
        return rasters_ ? rasters_(protocol, input) : nullptr;
    case Protocol::AvalonSt:
        return std::make_unique<avalon::VideoDecoder>(input, properties_, fixed_, reporter_);
    case Protocol::Packet:
        return std::make_unique<PacketDecoder>(input, properties_, fixed_);
    default:
        return nullptr;
    }
}

void ProtocolDecoder::buildDecoders(WireForm form)
{
    decoders_.clear();
    if (gearsWholePackets(form))
        decoders_.push_back(std::make_unique<GearboxDecoder>(last(), fixed_, form.protocol));
    if (auto decoder = decoderFor(form.protocol, last()))
        decoders_.push_back(std::move(decoder));
    if (form.pixelsRunOn && !gearsWholePackets(form))
        decoders_.push_back(std::make_unique<GearboxDecoder>(last(), fixed_, form.protocol));
}

Flow ProtocolDecoder::next(StreamEvent& event, Timeout timeout)
{
    for (;;) {
        const Flow flow = last().next(event, timeout);
        if (flow != Flow::Ok || !stretch_.isOver() || !std::holds_alternative<End>(event))
            return flow;
        buildDecoders(stretch_.advance());
    }
}

std::string ProtocolDecoder::whySilent() const
{
    return decoders_.empty() ? stretch_.whySilent() : decoders_.back()->whySilent();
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
    *describe = readAs(properties_, *describe->description);
    if (WireForm::of(describe->description->bus) != form_) {
        opening_ = *describe;
        over_ = true;
        event = End{};
    }
    return Flow::Ok;
}

WireForm ProtocolDecoder::Stretch::advance()
{
    over_ = false;
    form_ = WireForm::of(opening_->description->bus);
    return form_;
}

} // namespace axv
