#include "fpga/stream/overflow_fifo.h"

#include <utility>

#include <fmt/core.h>

namespace axv {

namespace {

constexpr size_t kMostKeptFaults = 1024;

} // namespace

Flow OverflowFifo::put(const StreamEvent& event)
{
    const bool ends = std::holds_alternative<End>(event);
    const bool starts = std::holds_alternative<FrameStart>(event);
    if (starts || ends) {
        fields_ += starts ? 1 : 0;
        waited_ = {};
        overflowed_ = false;
    }
    if (!overflowed_) {
        const Flow flow = offer(event, ends ? timeout_ : slack_);
        if (flow != Flow::TimedOut || ends)
            return flow;
        overflow();
    }
    keep(event);
    return Flow::Ok;
}

/// Sends what was kept, and then `event`.
Flow OverflowFifo::offer(const StreamEvent& event, Timeout limit)
{
    for (;;) {
        const Flow flow = output_->put(kept_.empty() ? event : kept_.front());
        if (flow == Flow::Ok && !kept_.empty()) {
            if (std::holds_alternative<Gap>(kept_.pop()))
                gapIsKept_ = false;
            continue;
        }
        if (flow != Flow::TimedOut)
            return flow;
        waited_ += kSlice;
        if (limit && waited_ > *limit)
            return flow;
    }
}

void OverflowFifo::overflow()
{
    overflowed_ = true;
    if (!std::exchange(gapIsKept_, true))
        kept_.push(Gap{});
    reporter_.count(Tally::Drops, 1);
    reporter_.fault({.kind = FaultKind::Overflow,
                     .frame = fields_ > 0 ? fields_ - 1 : 0,
                     .message = fmt::format("Without TREADY the raster cannot wait, so the FIFO "
                                            "overflowed and the rest of the frame is lost. {}",
                                            output_->whyBlocked())});
}

void OverflowFifo::keep(const StreamEvent& event)
{
    if (std::holds_alternative<Describe>(event) || std::holds_alternative<BackendNote>(event) ||
        (std::holds_alternative<Fault>(event) && kept_.size() < kMostKeptFaults))
        kept_.push(event);
}

} // namespace axv
