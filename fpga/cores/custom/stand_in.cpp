#include "fpga/cores/custom/stand_in.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/stream/packet.h"

namespace axv::custom {

namespace {

size_t wireBytes(const BusFormat& bus)
{
    return ceilDiv(bus.wireWidth(), 8);
}

} // namespace

StandIn::StandIn(Controls& controls, std::string name, const ModelContext& context)
    : Model(context.scheduler), controls_(controls), name_(std::move(name)),
      reporter_(context.reporter), changesBus_(context.wiring[0].input != context.wiring[0].output),
      output_(context.scheduler)
{
}

void StandIn::reset()
{
    inFrame_ = false;
    framer_.seek();
    while (!refused_.empty())
        refused_.pop();
}

Flow StandIn::put(const StreamEvent& event)
{
    flush();
    if (!refused_.empty())
        return Flow::TimedOut;
    const auto* run = std::get_if<Run>(&event);
    if (run == nullptr) {
        if (changesBus_ && std::holds_alternative<ClockedRun>(event))
            throw Error(ErrorKind::Settings,
                        "{} changes the bus of clocked video, which no stand-in can.", name_);
        if (converter_ && std::holds_alternative<Describe>(event))
            return Flow::Ok;
        if (interruptsBeats(event))
            reset();
        return output_.put(event) ? Flow::Ok : Flow::TimedOut;
    }

    if (run->startsFrame() && inFrame_ && linesIn_ > 0)
        finish();
    if (!inFrame_ && !begin(*run))
        return Flow::TimedOut;
    if (!converter_)
        return pass(*run) ? Flow::Ok : Flow::TimedOut;

    if (run->beatBytes() != wireBytes(from_.bus))
        throw Error(ErrorKind::Format, "{} takes beats of {}, but was sent one of {}.", name_,
                    counted(wireBytes(from_.bus), "byte"), run->beatBytes());
    if (hasSeenSof_)
        convert(*run);
    else
        convertPacket(*run);
    return Flow::Ok;
}

bool StandIn::begin(const Run& run)
{
    if (!controls_.beginFrame(nextFrom_, nextTo_))
        return false;
    const bool isWire = nextFrom_.bus == nextTo_.bus && nextFrom_.width == nextTo_.width &&
                        nextFrom_.height == nextTo_.height;
    // While the input is being measured, no size is known.
    if (!isWire &&
        std::min({nextFrom_.width, nextFrom_.height, nextTo_.width, nextTo_.height}) == 0)
        return false;
    if (nextFrom_ != from_ || nextTo_ != to_) {
        from_ = nextFrom_;
        to_ = nextTo_;
        converter_.reset();
        if (!isWire)
            converter_.emplace(from_, to_);
        framer_.setExtent({ceilDiv(from_.lineBytes(), wireBytes(from_.bus)), from_.height});
    }
    hasSeenSof_ |= run.startsFrame();
    inFrame_ = true;
    linesIn_ = linesOut_ = 0;
    packetBytes_ = 0;
    beats_.clear();
    return true;
}

void StandIn::finish()
{
    inFrame_ = false;
    controls_.finishFrame();
}

bool StandIn::pass(const Run& run)
{
    if (!output_.put(run))
        return false;
    hasSeenSof_ |= run.startsFrame();
    if (run.last && (++linesIn_ >= from_.height || !hasSeenSof_))
        finish();
    return true;
}

void StandIn::convert(const Run& run)
{
    const Framer::Placement place = framer_.place(run);
    // The output's lines are always whole, so nothing after this core can see these.
    if (place.eolEarly || place.eolLate)
        report(place.eolEarly ? FaultKind::EolEarly : FaultKind::EolLate, place.line);
    if (place.sofLate)
        report(FaultKind::SofLate, from_.height);
    if (place.startsFrame)
        linesIn_ = linesOut_ = 0;

    const std::span<uint8_t> line = converter_->inputLine(place.line);
    const size_t start =
        std::min(static_cast<size_t>(place.firstBeat) * run.beatBytes(), line.size());
    std::copy_n(run.data.data(), std::min(place.keptBeats * run.beatBytes(), line.size() - start),
                line.data() + start);
    if (place.endsLine)
        finishLine(place.line);
    if (place.endsFrame)
        finish();
}

/// Without TUSER, only the count of bytes tells where a line ends.
void StandIn::convertPacket(const Run& run)
{
    for (std::span<const uint8_t> rest = run.data; !rest.empty() && linesIn_ < from_.height;) {
        const std::span<uint8_t> room = converter_->inputLine(linesIn_).subspan(packetBytes_);
        const size_t bytes = std::min(rest.size(), room.size());
        std::copy_n(rest.data(), bytes, room.data());
        rest = rest.subspan(bytes);
        packetBytes_ = bytes < room.size() ? packetBytes_ + bytes : 0;
        if (packetBytes_ == 0)
            finishLine(linesIn_);
    }
    if (run.last && linesIn_ < from_.height)
        report(FaultKind::SofEarly, linesIn_);
    if (run.last)
        finish();
}

void StandIn::finishLine(unsigned line)
{
    linesIn_ = line + 1;
    for (const unsigned due = converter_->take(line); linesOut_ < due; ++linesOut_)
        sendLine(converter_->outputLine(linesOut_));
}

/// Framed as the input is: by lines, or as one packet.
void StandIn::sendLine(std::span<const uint8_t> line)
{
    const size_t beatBytes = wireBytes(to_.bus);
    const bool last = hasSeenSof_ || linesOut_ + 1 == to_.height;
    const bool runsOn = to_.bus.runOnWidth != 0;
    if (runsOn) {
        beats_.insert(beats_.end(), line.begin(), line.end());
        if (last)
            beats_.resize(roundUp(beats_.size(), beatBytes));
        line = std::span(beats_).first(beats_.size() / beatBytes * beatBytes);
    }
    if (!line.empty())
        send(Run{.data = line,
                 .beats = line.size() / beatBytes,
                 .user = hasSeenSof_ && linesOut_ == 0 ? kUserSof : uint8_t{0},
                 .last = last});
    if (runsOn)
        beats_.erase(beats_.begin(), beats_.begin() + std::ssize(line));
}

void StandIn::report(FaultKind kind, unsigned line)
{
    reporter_.fault({.kind = kind,
                     .line = line,
                     .message = fmt::format("The video that comes into {} is not the {}x{} that "
                                            "the core expects.",
                                            name_, from_.width, from_.height)});
}

void StandIn::send(const StreamEvent& event)
{
    if (!refused_.empty() || !output_.put(event))
        refused_.push(event);
}

void StandIn::flush()
{
    while (!refused_.empty() && output_.put(refused_.front()))
        refused_.pop();
}

Nanoseconds StandIn::nextWork() const
{
    return refused_.empty() || output_.stalled() ? kNever : scheduler().now();
}

} // namespace axv::custom
