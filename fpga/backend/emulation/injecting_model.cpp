#include "fpga/backend/emulation/injecting_model.h"

#include <memory>
#include <utility>

namespace axv {

InjectingModel::InjectingModel(Scheduler& scheduler, StreamSink& output,
                               std::vector<Injection> injections,
                               const StreamDescription& description, Reporter& reporter)
    : Model(scheduler), injector_(std::move(injections), reporter), output_(scheduler),
      reporter_(reporter)
{
    output_.connect(output);
    injector_.intercept(Describe{std::make_shared<const StreamDescription>(description)});
}

Flow InjectingModel::put(const StreamEvent& event)
{
    if (injector_.hasOutput())
        return Flow::TimedOut;
    if (std::holds_alternative<FrameEnd>(event))
        ++frames_;
    // Only what was never refused may reach the injector, which counts frames.
    if (!injector_.intercept(event) && !send(event))
        injector_.output().push(event);
    return Flow::Ok;
}

bool InjectingModel::send(const StreamEvent& event)
{
    if (!output_.put(event))
        return false;
    if (std::holds_alternative<FrameEnd>(event))
        sofIsDue_ = true;
    else if (std::holds_alternative<Run>(event))
        sofIsDue_ = false;
    return true;
}

Nanoseconds InjectingModel::nextWork() const
{
    return !injector_.hasOutput() || output_.stalled() ? kNever : scheduler().now();
}

void InjectingModel::step()
{
    EventQueue& queue = injector_.output();
    // A DMA that interrupts only at SOF has to be told that the frame before this one is over.
    if (const auto* run = std::get_if<Run>(&queue.front());
        run != nullptr && !run->startsFrame() && std::exchange(sofIsDue_, false)) {
        missesSof_ = true;
        scheduler().suspend(Flow::TimedOut);
        return;
    }
    missesSof_ = false;
    if (!send(queue.front()))
        return;
    if (const StreamEvent sent = queue.pop(); std::holds_alternative<Silence>(sent))
        reporter_.fault(silenceFault(std::get<Silence>(sent).duration, frames_ - 1));
}

} // namespace axv
