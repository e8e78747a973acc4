#include "fpga/transport/stream_outputs.h"

#include <utility>

#include "fpga/base/error.h"
#include "fpga/files/stream_file.h"
#include "fpga/stream/link.h"
#include "fpga/stream/overflow_fifo.h"

namespace axv {

namespace {

/// A fault on every line of the tallest frame. More can pile up only while no frames come at all.
constexpr size_t kMostNotices = size_t{1} << 17;

} // namespace

void StreamTee::add(std::unique_ptr<StreamSink> sink, std::string farewell)
{
    branches_.push_back({std::move(sink), std::move(farewell)});
}

Flow StreamTee::put(const StreamEvent& event)
{
    bool taken = branches_.empty();
    for (size_t i = 0; i < branches_.size(); ++i) {
        Branch& branch = branches_[i];
        if (branch.ended)
            continue;
        const Flow flow = branch.sink->put(event);
        if (flow == Flow::Ok) {
            taken = true;
        } else if (flow == Flow::End) {
            branch.ended = true;
            if (!branch.farewell.empty() && !std::holds_alternative<End>(event))
                reporter_.lost(branch.farewell);
        } else {
            blocked_ = i;
            return flow;
        }
    }
    return taken ? Flow::Ok : Flow::End;
}

StreamOutputs::StreamOutputs(const OutletOptions& options, const ElementServices& services,
                             const Stage& stage)
    : reporter_(services.reporter), timeout_(options.timeout), tee_(services.reporter),
      encoder_(tee_),
      injector_(stage ? stage(encoder_) : encoder_, options.injections, services.reporter),
      addedPackets_(options.addedPackets)
{
    const bool waits = options.hasTready;
    const Timeout patience = waits ? timeout_ : Timeout(OverflowFifo::kSlice);
    const auto add = [&](std::unique_ptr<StreamSink> sink, std::string farewell) {
        if (!waits)
            sink = std::make_unique<OverflowFifo>(std::move(sink), slack_, timeout_, reporter_);
        tee_.add(std::move(sink), std::move(farewell));
    };
    // The file comes last, so that it is not created by a start that then fails.
    if (!options.link.empty())
        add(std::make_unique<LinkSender>(options.link, services.waiter, patience, reporter_), {});
    if (!options.location.empty())
        add(createStreamFile(options.location, services.waiter, patience),
            fmt::format("The reader of {} has left, and gets no more frames.",
                        quote(options.location)));
}

void StreamOutputs::describe(StreamDescription description)
{
    if (description_ && *description_ == description)
        return;
    description_ = std::make_shared<const StreamDescription>(std::move(description));
    descriptionIsDue_ = true;
}

void StreamOutputs::passOn(const StreamEvent& notice)
{
    if (notices_.size() < kMostNotices)
        notices_.push(notice);
}

Flow StreamOutputs::sendWhatIsDue()
{
    Flow flow = Flow::Ok;
    if (gapIsDue_ && frames_ > 0)
        flow = injector_.put(Gap{});
    gapIsDue_ = flow != Flow::Ok;
    if (flow == Flow::Ok && descriptionIsDue_) {
        flow = injector_.put(Describe{description_});
        descriptionIsDue_ = flow != Flow::Ok;
    }
    while (flow == Flow::Ok && !notices_.empty())
        flow = injector_.put(notices_.pop());
    return flow;
}

Flow StreamOutputs::begin(FrameStart start)
{
    if (const auto added = addedPackets_.extract(frames_))
        insertLeading(start.aux, added.mapped());
    const Flow flow = sendWhatIsDue();
    return flow == Flow::Ok ? injector_.put(start) : flow;
}

Flow StreamOutputs::finishFrame(Flow flow)
{
    const uint64_t frame = frames_++;
    if (flow == Flow::Interrupted)
        markGap();
    if (flow != Flow::TimedOut)
        return flow;

    const Fault fault{
        .kind = FaultKind::Blocked,
        .frame = frame,
        .message = fmt::format(
            "Nothing could be sent for {} ms. {}",
            std::chrono::round<std::chrono::milliseconds>(timeout_.value_or(Nanoseconds())).count(),
            tee_.whyBlocked())};
    reporter_.fault(fault);
    throw Error(ErrorKind::Write, "{}", toString(fault));
}

Flow StreamOutputs::end()
{
    if (!addedPackets_.empty())
        reporter_.warn(fmt::format("aux-packets names frame {}, but the stream ended after {}.",
                                   addedPackets_.begin()->first, counted(frames_, "frame")));
    const Flow flow = sendWhatIsDue();
    return finishFrame(flow == Flow::Ok ? injector_.put(End{}) : flow);
}

} // namespace axv
