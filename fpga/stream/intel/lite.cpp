#include "fpga/stream/intel/lite.h"

#include <utility>

#include <fmt/core.h>

#include "fpga/base/limits.h"

namespace axv::intel {

namespace {

/// Enough for the tallest field, with its lines in pieces.
constexpr size_t kMostHeldEvents = size_t{4} * limits::kSidePixels;

Field fieldOf(bool user1)
{
    return user1 ? Field::Bottom : Field::Top;
}

} // namespace

Flow LiteEncoder::put(const StreamEvent& event)
{
    if (const auto* start = std::get_if<FrameStart>(&event))
        f1_ = start->field == Field::Bottom;
    const auto* run = std::get_if<Run>(&event);
    if (run == nullptr || !f1_)
        return output_.put(event);

    Run marked = *run;
    marked.user |= kUser1;
    marked.laterUser1 = true;
    return output_.put(marked);
}

Flow LiteDecoder::next(StreamEvent& event, Timeout timeout)
{
    while (output_.empty()) {
        const Flow flow = input_.next(event, timeout);
        if (flow == Flow::TimedOut && heldStart_)
            releaseHeld(interlaced_.value_or(false));
        else if (flow != Flow::Ok || !intercept(event))
            return flow;
    }
    event = output_.pop();
    return Flow::Ok;
}

/// False if the event goes on as it is.
bool LiteDecoder::intercept(const StreamEvent& event)
{
    if (const auto* run = std::get_if<Run>(&event))
        return takeRun(*run);
    if (const auto* start = std::get_if<FrameStart>(&event)) {
        start_ = *start;
        return true;
    }

    const auto* describe = std::get_if<Describe>(&event);
    if (describe != nullptr || std::holds_alternative<Gap>(event) ||
        std::holds_alternative<Silence>(event) || std::holds_alternative<End>(event)) {
        releaseHeld(interlaced_.value_or(false));
        order_.forget();
        start_.reset();
        field_.reset();
    }
    if (describe != nullptr) {
        given_ = describe->description;
        const auto scan = given_->video.scan;
        interlaced_ = scan ? std::optional(scan != Scan::Progressive) : std::nullopt;
    }
    emit(event);
    return true;
}

bool LiteDecoder::takeRun(const Run& run)
{
    const Field field = fieldOf((run.user & kUser1) != 0);
    if (run.startsFrame() || start_)
        beginField(field);

    if (field_ && (field != field_ || (run.beats > 1 && fieldOf(run.laterUser1) != field_))) {
        // Lines of the other field without SOF are no part of this one, and no-sof names them.
        if (field == field_ || !run.last || fieldOf(run.laterUser1) != field)
            emit(Fault{.kind = FaultKind::FieldOrder,
                       .message = fmt::format("TUSER[1] changed within an {} field. In the lite "
                                              "variant it is high on every beat of F1, and low "
                                              "otherwise; the full one needs protocol=intel-full.",
                                              nameOf(*field_))});
        else
            order_.forget();
        field_.reset();
    }
    if (!heldStart_ && output_.empty())
        return false;

    emit(run);
    heldBytes_ += run.data.size();
    if (heldBytes_ > limits::kFrameBytes || held_.size() > kMostHeldEvents)
        releaseHeld(interlaced_.value_or(false));
    return true;
}

void LiteDecoder::beginField(Field field)
{
    releaseHeld(field == Field::Bottom);
    field_ = field;
    heldBytes_ = 0;
    const FrameStart start = std::exchange(start_, std::nullopt).value_or(FrameStart{});
    if (!given_->video.scan) {
        if (field == Field::Bottom || expectsFields_) {
            setScan(true, field);
        } else if (!interlaced_ || order_.last() == Field::Top) {
            heldStart_ = start;
            return;
        }
    }
    label(start, field);
}

void LiteDecoder::label(FrameStart start, Field field)
{
    start.field = *interlaced_ ? std::optional(field) : std::nullopt;
    output_.push(start);
    if (const auto fault = order_.take(start.field))
        output_.push(*fault);
    if (!*interlaced_ && field == Field::Bottom)
        output_.push(Fault{.kind = FaultKind::FieldOrder,
                           .message = "TUSER[1] marks an F1 field, but the stream is described as "
                                      "progressive."});
}

void LiteDecoder::releaseHeld(bool interlaced)
{
    if (!heldStart_)
        return;
    setScan(interlaced, Field::Top);
    label(*std::exchange(heldStart_, std::nullopt), Field::Top);
    while (!held_.empty())
        output_.push(held_.pop());
}

void LiteDecoder::setScan(bool interlaced, Field first)
{
    const bool changed = interlaced_.value_or(false) != interlaced;
    interlaced_ = interlaced;
    if (!changed)
        return;

    StreamDescription description = *given_;
    if (interlaced) {
        description.video.scan = Scan::Interleaved;
        description.video.firstField = given_->video.firstField.value_or(first);
    }
    output_.push(Describe{std::make_shared<const StreamDescription>(std::move(description))});
}

} // namespace axv::intel
