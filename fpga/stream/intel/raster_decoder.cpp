#include "fpga/stream/intel/raster_decoder.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/stream/intel/beat_padding.h"

namespace axv::intel {

Flow RasterDecoder::next(StreamEvent& event, Timeout timeout)
{
    if (!faults_.empty()) {
        event = faults_.pop();
        return Flow::Ok;
    }
    // A run's faults follow its first span, whose vertical edge may end the frame before.
    while (restOfLead_.empty() && rest_.empty()) {
        const Flow flow = input_.next(event, timeout);
        if (flow != Flow::Ok || !takeEvent(event))
            return flow;
    }
    event = takeSpan();
    return Flow::Ok;
}

/// False if the event goes on.
bool RasterDecoder::takeEvent(StreamEvent& event)
{
    if (const auto* run = std::get_if<Run>(&event)) {
        takeRun(*run);
        return true;
    }
    if (std::holds_alternative<ClockedRun>(event))
        throw Error(ErrorKind::Data, "The stream has clocked video where a full raster belongs. "
                                     "Read it with protocol=clocked.");
    if (const auto* describing = std::get_if<Describe>(&event)) {
        if (given_ && *given_ == *describing->description)
            return true;
        describe(event);
    } else if (!std::holds_alternative<Gap>(event) && !std::holds_alternative<Silence>(event)) {
        return false;
    }
    pending_.clear();
    rules_ = RasterRules(given_ ? given_->video.scan : std::nullopt);
    reportedKinds_ = 0;
    return false;
}

void RasterDecoder::describe(StreamEvent& event)
{
    given_ = std::get<Describe>(event).description;
    bus_ = resolve_(*given_);
    plane_.emplace(bus_);

    const BusFormat pixel = onePixelWide(bus_);
    StreamDescription clocked{pixel.settings(), given_->video};
    clocked.bus.protocol = Protocol::Clocked;
    clocked.bus.pixelsPerClock = pixel.beatPixels();
    event = Describe{std::make_shared<const StreamDescription>(std::move(clocked))};
}

void RasterDecoder::takeRun(const Run& run)
{
    if (run.beats == 0)
        return;
    if (!plane_ || run.data.size() != run.beats * bus_.beatBytes())
        throw Error(ErrorKind::Data, "The stream has beats of a width that it did not describe.");
    lead_.swap(pending_);
    pending_.clear();

    rest_ = run_ = asPixels(bus_, run.data, narrowed_);
    if (run.startsFrame() && leadIsPadding())
        lead_.clear();
    restOfLead_ = lead_;
    judgeBeat(0, run.startsFrame(), run.last && run.beats == 1);
    if (run.beats > 1)
        judgeBeat(run.beats - 1, false, run.last);

    const size_t pixelBytes = plane_->pixelBytes();
    for (size_t after = 0; after < bus_.pixelsPerClock; ++after) {
        const size_t end = run_.size() - after * pixelBytes;
        if ((plane_->read(&run_[end - pixelBytes]) & kEndOfLine) != 0) {
            pending_.assign(run_.begin() + static_cast<ptrdiff_t>(end), run_.end());
            rest_ = run_.first(end);
            break;
        }
    }
}

/// A stream's last beat is filled with blanking. Where another stream is joined on, that lies
/// between an end of line and a start of frame.
bool RasterDecoder::leadIsPadding() const
{
    uint8_t bits = 0;
    for (size_t at = 0; at < lead_.size(); at += plane_->pixelBytes())
        bits |= plane_->read(&lead_[at]);
    return (bits & (kActive | kStartOfFrame)) == 0 &&
           (plane_->read(run_.data()) & kStartOfFrame) != 0;
}

void RasterDecoder::judgeBeat(size_t beat, bool user, bool last)
{
    uint8_t bits = 0;
    for (size_t i = 0; i < bus_.pixelsPerClock; ++i)
        bits |= plane_->read(&run_[(beat * bus_.pixelsPerClock + i) * plane_->pixelBytes()]);
    if (((bits & kStartOfFrame) != 0) != user)
        reportMismatch(kStartOfFrame, !user);
    if (((bits & kEndOfLine) != 0) != last)
        reportMismatch(kEndOfLine, !last);
}

ClockedRun RasterDecoder::takeSpan()
{
    const bool inLead = !restOfLead_.empty();
    std::span<const uint8_t>& rest = inLead ? restOfLead_ : rest_;
    const uint8_t control = plane_->read(rest.data());
    const uint8_t marks = control & (kStartOfFrame | kEndOfLine);
    const size_t pixels = marks != 0 ? 1 : plane_->countAlike(rest);

    if (marks != 0 && !inLead) {
        // The first and last beats of a run have been judged, and no other has a flag.
        const size_t beatBytes = bus_.pixelsPerClock * plane_->pixelBytes();
        const auto at = static_cast<size_t>(rest.data() - run_.data());
        if (at >= beatBytes && at + beatBytes < run_.size())
            reportMismatch((marks & kStartOfFrame) != 0 ? kStartOfFrame : kEndOfLine, true);
    }
    if (const auto fault = rules_.take(control, pixels))
        report(*fault);

    const auto data = rest.first(pixels * plane_->pixelBytes());
    rest = rest.subspan(data.size());
    return {data, pixels, signalsOf(control)};
}

void RasterDecoder::reportMismatch(ControlBit bit, bool inData)
{
    const char* name = bit == kStartOfFrame ? "start-of-frame" : "end-of-line";
    const char* signal = bit == kStartOfFrame ? "TUSER[0]" : "TLAST";
    const bool layoutIsSure = given_->bus.componentWidth != 0 && given_->bus.pixelsPerClock != 0;
    report({.kind = FaultKind::Raster,
            .message = fmt::format(
                "{} is {} on a beat in which {} pixel has the {} bit. The two must coincide.{}",
                signal, inData ? "low" : "high", inData ? "a" : "no", name,
                layoutIsSure ? ""
                             : " If the control bits lie elsewhere, set pixels-per-clock, "
                               "stream-format and component-width.")});
}

void RasterDecoder::report(const Fault& fault)
{
    if (std::exchange(reportedPicture_, rules_.pictures()) != rules_.pictures())
        reportedKinds_ = 0;
    const uint32_t kind = 1U << static_cast<unsigned>(fault.kind);
    if ((std::exchange(reportedKinds_, reportedKinds_ | kind) & kind) == 0)
        faults_.push(fault);
}

} // namespace axv::intel
