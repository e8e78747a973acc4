#include "fpga/stream/recognizer.h"

#include <fmt/core.h>

#include "fpga/base/limits.h"
#include "fpga/stream/size_meter.h"

namespace axv {

namespace {

/// More than a 4K field, after which a capture has shown what it is.
constexpr uint64_t kMostHeldBytes = uint64_t{64} << 20;

bool delimitsField(const intel::ReceivedPacket& received)
{
    using intel::PacketKind;
    const PacketKind kind = received.packet.kind();
    return (kind == PacketKind::ImageInfo || kind == PacketKind::EndOfField) &&
           received.flaw().empty();
}

} // namespace

Flow Recognizer::next(StreamEvent& event, Timeout timeout)
{
    if (!survey_) {
        if (held_.empty()) {
            if (const Flow flow = input_.next(event, timeout); flow != Flow::Ok)
                return flow;
        } else {
            event = held_.pop();
        }
        const auto* describe = std::get_if<Describe>(&event);
        if (describe == nullptr || describe->description->bus.protocol != Protocol::Auto)
            return Flow::Ok;
        const unsigned width = describe->description->bus.tdataWidth;
        survey_ = Survey{describe->description, width >= 16 && width % 8 == 0};
    }
    return look(event, timeout);
}

/// Reads on until it can give out the description.
Flow Recognizer::look(StreamEvent& event, Timeout timeout)
{
    std::optional<Protocol> verdict;
    while (!verdict) {
        if (waiter_.checkpoint() != Flow::Ok)
            return Flow::Interrupted;
        // Beats of a live stream are not kept waiting for long.
        const bool begun = survey_->bytes > 0;
        const Flow flow = input_.next(event, begun ? withinGrace(timeout) : timeout);
        if (flow == Flow::Interrupted || (flow == Flow::TimedOut && !begun))
            return flow;
        if (flow != Flow::Ok)
            break;

        held_.push(event);
        if (!begun)
            survey_->firstBeatAt = Clock::now();
        if (const auto* run = std::get_if<Run>(&event))
            verdict = judge(*run);
        if (std::holds_alternative<Describe>(event) || survey_->bytes > kMostHeldBytes ||
            held_.size() > limits::kSidePixels ||
            (timeout && Clock::now() - survey_->firstBeatAt > *timeout))
            break;
    }
    conclude(event, verdict.value_or(Protocol::Auto));
    return Flow::Ok;
}

std::optional<Protocol> Recognizer::judge(const Run& run)
{
    survey_->bytes += run.data.size();
    if (survey_->mayBeAvalon) {
        const auto isAvalon = survey_->watch.judge(run, survey_->description->bus);
        if (isAvalon.value_or(false))
            return Protocol::AvalonSt;
        survey_->mayBeAvalon = !isAvalon;
    }
    if (survey_->mayBeIntel) {
        const auto protocol = judgeIntel(run);
        if (protocol.value_or(Protocol::Auto) != Protocol::Auto)
            return protocol;
        survey_->mayBeIntel = !protocol;
    }
    return survey_->mayBeIntel || survey_->mayBeAvalon ? std::nullopt
                                                       : std::optional(Protocol::Auto);
}

std::optional<Protocol> Recognizer::judgeIntel(Run run)
{
    if (run.startsFrame() && survey_->firstSof)
        return run.user != survey_->firstSof ? Protocol::IntelLite : Protocol::Auto;
    if (run.startsFrame())
        survey_->firstSof = run.user;

    while (run.beats > 0) {
        const intel::PacketSplitter::Piece piece = survey_->splitter.take(run);
        const auto* packet = std::get_if<intel::ReceivedPacket>(&piece);
        if (packet != nullptr && delimitsField(*packet))
            return Protocol::IntelFull;
    }
    return std::nullopt;
}

void Recognizer::conclude(StreamEvent& event, Protocol protocol)
{
    StreamDescription description = *survey_->description;
    description.bus.protocol = protocol;
    event = Describe{std::make_shared<const StreamDescription>(std::move(description))};
    survey_.reset();
    if (protocol != Protocol::Auto)
        reporter_.announce(fmt::format(
            "The stream is read as {}, since it has {}.", nameIn(kProtocolNames, protocol),
            protocol == Protocol::IntelFull  ? "metapackets"
            : protocol == Protocol::AvalonSt ? "control packets"
                                             : "fields that TUSER[1] tells apart"));
}

} // namespace axv
