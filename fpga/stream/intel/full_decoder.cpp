#include "fpga/stream/intel/full_decoder.h"

#include <chrono>
#include <utility>

#include <fmt/format.h>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/limits.h"

namespace axv::intel {

namespace {

using Clock = std::chrono::steady_clock;

constexpr unsigned kLeastTdataBits = 16;
constexpr unsigned kEventsPerCheckpoint = 256;

Fault malformed(std::string message)
{
    return {.kind = FaultKind::PacketMalformed, .message = std::move(message)};
}

Fault impossible(const Error& cause)
{
    return malformed(fmt::format(
        "The image information packet is impossible, so its field is dropped. {}", cause.what()));
}

} // namespace

FullDecoder::FullDecoder(StreamSource& input, BusSettings properties, Waiter& waiter,
                         Reporter& reporter)
    : input_(input), waiter_(waiter), reporter_(reporter), describer_(std::move(properties))
{
}

Flow FullDecoder::next(StreamEvent& event, Timeout timeout)
{
    starved_ = false;
    std::optional<Clock::time_point> since;
    for (unsigned taken = 1; output_.empty(); ++taken) {
        // An endless stream of metapackets never makes its reader wait.
        if (taken % kEventsPerCheckpoint == 0) {
            if (waiter_.checkpoint() != Flow::Ok)
                return Flow::Interrupted;
            since = since.value_or(Clock::now());
            starved_ = timeout && Clock::now() - *since > *timeout;
            if (starved_)
                return Flow::TimedOut;
        }

        if (rest_.beats == 0) {
            if (const Flow flow = input_.next(event, timeout); flow != Flow::Ok)
                return flow;
            const auto* run = std::get_if<Run>(&event);
            if (run == nullptr && !takeEvent(event))
                return Flow::Ok;
            if (run == nullptr || run->beats == 0)
                continue;
            rest_ = *run;
            sawBeats_ = true;
        }
        const PacketSplitter::Piece piece = splitter_.take(rest_);
        if (const auto* packet = std::get_if<ReceivedPacket>(&piece))
            takeMetapacket(*packet);
        if (const auto* video = std::get_if<Run>(&piece); video != nullptr && !takeVideo(*video)) {
            event = *video;
            return Flow::Ok;
        }
    }
    event = output_.pop();
    return Flow::Ok;
}

std::string FullDecoder::whySilent() const
{
    return starved_ ? "Packets come, but none of them is video that can be read."
                    : input_.whySilent();
}

/// This and takeVideo() are false if the event goes on as it is.
bool FullDecoder::takeEvent(const StreamEvent& event)
{
    if (const auto* start = std::get_if<FrameStart>(&event)) {
        start_.time = start->time;
        start_.duration = start->duration;
    } else if (const auto* describe = std::get_if<Describe>(&event)) {
        takeDescription(*describe->description);
    } else if (const auto* end = std::get_if<End>(&event)) {
        takeEnd(*end);
    } else if (std::holds_alternative<Gap>(event) || std::holds_alternative<Silence>(event)) {
        breakOff();
        output_.push(event);
    } else if (!std::holds_alternative<FrameEnd>(event)) {
        return false;
    }
    return true;
}

void FullDecoder::takeDescription(const StreamDescription& description)
{
    if (description.bus.tdataWidth < kLeastTdataBits)
        throw Error(ErrorKind::Format,
                    "Intel's TDATA has at least {} bits, but the stream's has {}.", kLeastTdataBits,
                    description.bus.tdataWidth);
    if (description == describer_.given())
        return;
    breakOff();
    describer_.setGiven(description);
    described_.reset();
    canRead_ = description.video.pixels != nullptr;
}

void FullDecoder::takeEnd(End end)
{
    // A capture may stop anywhere, but a sender that finishes owes us the rest.
    if (end.how == End::How::Closed) {
        if (const auto packet = splitter_.cut())
            takeMetapacket(*packet);
        report(packetOrder_.finish());
    } else if (end.how == End::How::Unmarked && (splitter_.cut() || packetOrder_.finish())) {
        end = {End::How::Cut,
               "The file stops before an end-of-field packet: whatever came next is lost."};
    }
    if (!start_.aux.empty())
        reporter_.warn(fmt::format("The stream ends with {} that no field follows to carry.",
                                   counted(start_.aux.size(), "auxiliary packet")));
    breakOff();
    if (sawBeats_ && !sawField_ && end.how != End::How::Cut && end.loss.empty())
        end.how = End::How::Closed; // Or the reader would say that there was not one beat.
    output_.push(end);
}

bool FullDecoder::takeVideo(const Run& run)
{
    const bool sof = run.startsFrame();
    const bool begins = sof || state_ == State::Closed;
    if (begins && state_ != State::Closed)
        closeField();
    const auto fault = packetOrder_.takeVideo(sof);
    if (begins) {
        if (fault)
            held_.push(*fault);
        beginField(sof);
    } else {
        report(fault);
    }
    announced_ = false;
    nextInfo_.reset();

    if (state_ == State::Measuring) {
        held_.push(run);
        heldBeats_ += run.beats;
        if (run.last || heldBeats_ > limits::kSidePixels)
            describeField(run.last ? heldBeats_ : 0);
    } else if (state_ == State::Passing) {
        if (output_.empty())
            return false;
        output_.push(run);
    }
    return true;
}

void FullDecoder::takeMetapacket(const ReceivedPacket& received)
{
    if (state_ == State::Measuring)
        describeField(0);

    const PacketKind kind = received.packet.kind();
    const std::string flaw = received.flaw();
    const bool delimits = kind == PacketKind::ImageInfo || kind == PacketKind::EndOfField;
    // A malformed packet still stands for its kind, so that one fault does not become three.
    const auto misplaced =
        flaw.empty() || delimits ? packetOrder_.takeMetapacket(kind) : std::nullopt;
    announced_ = announced_ || kind == PacketKind::ImageInfo;
    report(flaw.empty() ? misplaced : malformed(flaw));

    if (kind == PacketKind::ImageInfo)
        nextInfo_ = flaw.empty() ? std::optional(ImageInfo::from(received.packet)) : std::nullopt;
    else if (kind == PacketKind::EndOfField)
        takeEndOfField(flaw.empty() ? std::optional(EndOfField::from(received.packet))
                                    : std::nullopt);
    else if (flaw.empty())
        takeAux(received.packet);
}

void FullDecoder::takeEndOfField(const std::optional<EndOfField>& end)
{
    if (announced_)
        openEmptyField();
    if (state_ == State::Closed)
        return;

    if (end && info_ && end->count % kShortCounts != info_->count) {
        Fault fault = malformed(fmt::format(
            "The end-of-field packet has the field count {}, so the image information packet "
            "should have had {}, but it had {}. Packets between them may have been lost.",
            end->count, end->count % kShortCounts, info_->count));
        fault.expected = info_->count;
        fault.observed = end->count % kShortCounts;
        report(fault);
    }
    if (end && end->broken)
        report(Fault{.kind = FaultKind::FieldBroken,
                     .message = "The end-of-field packet has its broken flag set: something "
                                "upstream found this field to be wrong."});
    closeField();
    announced_ = false;
    nextInfo_.reset();
}

void FullDecoder::takeAux(const Metapacket& packet)
{
    // One that may not trail leads the next field, as do all after it, to keep their order.
    const bool trails = state_ == State::Passing && start_.aux.empty() && !announced_ &&
                        !belongsBetweenFields(packet.kind());
    AuxPackets& packets = trails ? trailing_ : start_.aux;
    if (packets.size() < kMostAuxPackets)
        packets.push_back(packet.asAux(trails));
    else if (!std::exchange(warnedOfFlood_, true))
        reporter_.warn(fmt::format("A field has auxiliary packets past the limit of {}. The rest "
                                   "of them are dropped.",
                                   kMostAuxPackets));
}

void FullDecoder::beginField(bool hasSof)
{
    info_ = nextInfo_;
    heldBeats_ = 0;
    if (info_ && !isDescribed()) {
        state_ = State::Measuring;
    } else if (info_ || (canRead_ && (hasSof || announced_))) {
        if (!info_ && !described_)
            output_.push(Describe{std::make_shared<const StreamDescription>(describer_.given())});
        openField(State::Passing);
    } else if (announced_ || (hasSof && !packetOrder_.isJoining())) {
        openField(State::Dropping);
    } else {
        if (packetOrder_.isJoining())
            reporter_.announce("The stream was joined in the middle of a field, which is dropped.");
        while (!held_.empty())
            output_.push(held_.pop());
        state_ = State::Dropping;
    }
}

void FullDecoder::openEmptyField()
{
    if (state_ != State::Closed)
        closeField();
    info_ = nextInfo_;
    openField(State::Dropping);
    try {
        if (info_)
            checkPossible(info_->picture);
    } catch (const Error& error) {
        report(impossible(error));
    }
}

bool FullDecoder::isDescribed() const
{
    return canRead_ && described_ && described_->picture == info_->picture &&
           (!info_->firstField || info_->firstField == described_->firstField);
}

void FullDecoder::describeField(uint64_t lineBeats)
{
    ImageDescriber::Result result;
    try {
        result = describer_.describe(*info_, lineBeats);
    } catch (const Error& error) {
        if (error.kind() == ErrorKind::Settings)
            throw;
        canRead_ = false;
        openField(State::Dropping);
        report(impossible(error));
        return;
    }

    const std::string guesses = join(result.guesses, "; ");
    if (std::exchange(lastGuesses_, guesses) != guesses && !guesses.empty())
        reporter_.announce(fmt::format("Image information does not say all, so the stream is read "
                                       "as {}. Caps and properties can say otherwise.",
                                       guesses));
    described_ = info_;
    fieldOrder_.forget();
    canRead_ = true;
    output_.push(Describe{std::make_shared<const StreamDescription>(result.description)});
    openField(State::Passing);
}

/// Sends the FrameStart, and what was held behind it.
void FullDecoder::openField(State state)
{
    state_ = state;
    sawField_ = true;
    FrameStart start{start_.time, start_.duration};
    start_.time = start_.duration = std::nullopt;
    if (state == State::Passing) // The packets of a field that is dropped wait for the next.
        start.aux = std::exchange(start_.aux, {});
    if (info_ && info_->picture.interlaced)
        start.field = info_->field;
    // A count that stands still is a repeat, or a sender that keeps none.
    const auto last = std::exchange(lastCount_, info_ ? std::optional(info_->count) : std::nullopt);
    if (last && lastCount_ && (*lastCount_ - *last) % kShortCounts > 1) {
        output_.push(Gap{});
        // A count of 0 is a sender that starts again.
        if (*lastCount_ != 0)
            reporter_.lost(
                fmt::format("The field count jumps from {} to {}, so the fields between were lost.",
                            *last, *lastCount_));
    }
    output_.push(start);

    report(fieldOrder_.take(start.field));
    while (!held_.empty()) {
        const StreamEvent event = held_.pop();
        if (state == State::Passing || !std::holds_alternative<Run>(event))
            output_.push(event);
    }
}

void FullDecoder::closeField()
{
    if (state_ == State::Measuring)
        describeField(0);
    output_.push(FrameEnd{std::exchange(trailing_, {})});
    state_ = State::Closed;
}

/// Beats are missing from here on, so nothing that is open can be judged.
void FullDecoder::breakOff()
{
    if (state_ == State::Measuring)
        describeField(0);
    else if (state_ == State::Dropping)
        closeField();
    while (!held_.empty())
        output_.push(held_.pop());
    splitter_ = {};
    packetOrder_ = {};
    fieldOrder_.forget();
    lastCount_.reset();
    state_ = State::Closed;
    announced_ = false;
    nextInfo_.reset();
    start_.time = start_.duration = std::nullopt;
    trailing_.clear();
}

/// A fault marks the field that is open or announced as damaged. Any other is followed by a
/// FrameEnd, which keeps it off the next field.
void FullDecoder::report(const std::optional<Fault>& fault)
{
    if (!fault)
        return;
    output_.push(*fault);
    if (state_ == State::Closed && !announced_)
        output_.push(FrameEnd{});
}

} // namespace axv::intel
