#include "fpga/stream/field_reader.h"

#include <utility>

#include <fmt/core.h>

#include "fpga/base/error.h"
#include "fpga/stream/intel/field_order.h"

namespace axv {

namespace {

int64_t inMilliseconds(Nanoseconds duration)
{
    return std::chrono::round<std::chrono::milliseconds>(duration).count();
}

} // namespace

FieldReader::FieldReader(StreamSource& input, Options options, Waiter& waiter, Reporter& reporter,
                         std::function<void(const StreamDescription&)> onDescribe)
    : meter_(input), options_(options), waiter_(waiter), reporter_(reporter),
      onDescribe_(std::move(onDescribe)), checker_(reporter)
{
}

Flow FieldReader::fetch(Timeout timeout)
{
    if (std::exchange(holdsEvent_, false))
        return Flow::Ok;
    // A file never blocks, so nothing else would notice that we are to stop.
    if (waiter_.checkpoint() != Flow::Ok)
        return Flow::Interrupted;
    const Flow flow = meter_.next(event_, timeout);
    if (flow == Flow::Ok && std::holds_alternative<Run>(event_)) {
        sawBeats_ = true;
        silent_ = awaitsFirstBeat_ = false;
    }
    return flow;
}

Flow FieldReader::awaitStart()
{
    checker_.reportNoSof();
    for (;;) {
        const Flow flow = fetch(options_.timeout);
        if (flow == Flow::TimedOut) {
            checker_.closeFrame();
            reportSilence(meter_.whySilent());
            continue;
        }
        if (flow != Flow::Ok)
            return flow;

        if (const auto* run = std::get_if<Run>(&event_); run != nullptr && run->startsFrame()) {
            checker_.closeFrame();
            holdsEvent_ = true;
            return Flow::Ok;
        }
        handleBetweenFields();
    }
}

void FieldReader::handleBetweenFields()
{
    if (const auto* run = std::get_if<Run>(&event_)) {
        checker_.put(*run);
        if (droppedForTooLong())
            checker_.closeFrame();
    } else if (const auto* start = std::get_if<FrameStart>(&event_)) {
        checker_.expectFrame();
        start_ = *start;
        awaitsFirstBeat_ = true;
    } else if (std::holds_alternative<FrameEnd>(event_)) {
        handleFrameEnd();
    } else if (const auto* describe = std::get_if<Describe>(&event_)) {
        checker_.interrupt();
        endIsPromised_ = describe->description->bus.protocol == Protocol::IntelFull;
        onDescribe_(*describe->description);
    } else if (const auto* silence = std::get_if<Silence>(&event_)) {
        checker_.interrupt();
        reporter_.fault(silenceFault(silence->duration, index()));
        checker_.skipFrame();
        sawBeats_ = true;
    } else if (std::holds_alternative<Gap>(event_)) {
        checker_.interrupt();
        start_ = {};
        followsGap_ = true;
    } else if (const auto* end = std::get_if<End>(&event_)) {
        checker_.finish();
        endsWindow_ = end->how == End::How::Window;
        if (!end->loss.empty())
            reportLossAtEnd(end->loss);
        if (!sawBeats_ && end->how != End::How::Closed && (!endsWindow_ || end->loss.empty()))
            reporter_.fault({.kind = FaultKind::NoData,
                             .message = "The stream ended without one beat: TVALID and TREADY were "
                                        "never high together."});
        sawBeats_ = true;
    } else if (!passOnNotice()) {
        throw Error(ErrorKind::Data, "The stream has clocked video where AXI4-Stream belongs.");
    }
}

void FieldReader::handleFrameEnd()
{
    checker_.interrupt();
    start_ = {};
    faultSinceLastField_ = false;
    if (!std::exchange(awaitsFirstBeat_, false))
        return;
    // An empty field has no picture, but takes its number and its time.
    checker_.skipFrame();
    reporter_.count(Tally::Drops, 1);
    sawBeats_ = true;
}

Flow FieldReader::read(FrameAssembler& assembler, const FrameView& target, Outcome& outcome)
{
    outcome = {.aux = std::move(start_.aux)};
    assembler.begin(target);
    for (bool first = true;; first = false) {
        const bool complete = checker_.frameIsComplete();
        const Flow flow =
            fetch(complete && !endIsPromised_ ? withinGrace(options_.timeout) : options_.timeout);
        if (flow == Flow::TimedOut && !complete && !checker_.isDropping()) {
            reportSilence(meter_.whySilent());
            continue;
        }
        if (flow == Flow::Interrupted) {
            checker_.interrupt();
            start_ = {};
            followsGap_ = true;
            return flow;
        }
        if (flow != Flow::Ok)
            break;

        const auto* run = std::get_if<Run>(&event_);
        if (run != nullptr && (first || !run->startsFrame())) {
            assembler.put(*run, checker_.put(*run));
            if (droppedForTooLong())
                break;
        } else if (endsField(outcome)) {
            break;
        }
    }

    outcome.damaged = checker_.closeOwnFrame();
    outcome.damaged = std::exchange(faultSinceLastField_, false) || outcome.damaged;
    if (!outcome.lost)
        assembler.finish();
    start_ = {};
    followsGap_ = false;
    return Flow::Ok;
}

/// For an event that is no part of the open field. One that ends it is kept for awaitStart().
bool FieldReader::endsField(Outcome& outcome)
{
    if (passOnNotice())
        return false;

    holdsEvent_ = true;
    if (const auto* frameEnd = std::get_if<FrameEnd>(&event_))
        outcome.aux.insert(outcome.aux.end(), frameEnd->aux.begin(), frameEnd->aux.end());
    auto* end = std::get_if<End>(&event_);
    const bool stopsShort = end != nullptr && end->how != End::How::Closed;
    if ((!stopsShort && !std::holds_alternative<Gap>(event_)) || !checker_.frameIsCut())
        return true;

    if (stopsShort) {
        const std::string loss = std::exchange(end->loss, {});
        endsWindow_ = end->how == End::How::Window;
        reportLossAtEnd(fmt::format(
            "The stream is cut short in frame {}, after {}, so that frame is lost.{}{}", index(),
            counted(checker_.line(), "whole line"), loss.empty() ? "" : " ", loss));
    }
    reporter_.count(Tally::Drops, 1);
    checker_.interrupt();
    outcome.lost = true;
    return true;
}

void FieldReader::skip()
{
    holdsEvent_ = false;
    checker_.put(std::get<Run>(event_));
    reporter_.count(Tally::Drops, 1);
    start_ = {};
}

void FieldReader::reportLossAtEnd(const std::string& text)
{
    if (endsWindow_)
        reporter_.warn(text);
    else
        reporter_.lost(text);
}

bool FieldReader::passOnNotice()
{
    if (const auto* note = std::get_if<BackendNote>(&event_)) {
        reporter_.passOn(*note);
        return true;
    }
    auto* fault = std::get_if<Fault>(&event_);
    if (fault == nullptr)
        return false;
    // A nameless one is from a reader or decoder of this very stream.
    if (fault->stream.empty()) {
        faultSinceLastField_ |= !intel::isOutOfTurn(*fault);
        // A stream that never sends has no frame to blame.
        if (!fault->frame && (sawBeats_ || fault->kind != FaultKind::NoData)) {
            fault->frame = index();
            if (checker_.frameIsOpen() && !checker_.frameIsComplete() && !fault->line)
                fault->line = checker_.line();
        }
    }
    reporter_.fault(*fault);
    return true;
}

bool FieldReader::droppedForTooLong()
{
    if (!options_.endless || !options_.timeout || !checker_.isDropping()) {
        droppingSince_.reset();
        return false;
    }
    const auto now = Clock::now();
    if (now - droppingSince_.value_or(now) < *options_.timeout) {
        droppingSince_ = droppingSince_.value_or(now);
        return false;
    }
    droppingSince_.reset();
    return true;
}

void FieldReader::reportSilence(const std::string& message)
{
    if (std::exchange(silent_, true))
        return;
    Fault fault{.kind = FaultKind::NoData,
                .frame = index(),
                .message = fmt::format("No data came for {} ms. {}",
                                       inMilliseconds(*options_.timeout), message)};
    if (checker_.frameIsOpen())
        fault.line = checker_.line();
    reporter_.fault(fault);
}

} // namespace axv
