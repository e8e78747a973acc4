#include "fpga/backend/chain/input_watch.h"

#include <utility>

#include <fmt/core.h>

namespace axv {

InputWatch::InputWatch(CaptureSide& side, Timeout timeout, ElementServices services)
    : input_(*side.input), services_(std::move(services)),
      stall_(services_.waiter, timeout, kLongestSlice)
{
    const Design& design = side.chain.design;
    for (const Endpoint at : side.chain.withHelpers()) {
        if (sensor_ || !input_.traits().isMeasured || !design.specAt(at).hasRegisters)
            continue;
        sensor_ = design.instanceAt(at).core->makeSensor(
            {side.fabric->claim(at), at.channel, design.wiringOf(at.core), side.fabric->memory(),
             services_.reporter});
        sensorName_ = design.instanceAt(at).name;
    }
}

Flow InputWatch::sense(VideoHints& hints)
{
    hints = {};
    for (WaitResult wait = WaitResult::Expired;
         input_.traits().describesItself && wait != WaitResult::Done;) {
        wait = input_.describe(hints);
        if (const Flow flow = accountWait(wait, 0, [] { return std::string(); }); flow != Flow::Ok)
            return flow;
    }

    if (sensor_ && !std::exchange(sensorRuns_, true))
        sensor_->start();
    while (sensor_) {
        const Flow flow = accountWait(sensor_->awaitLock(slice()), 0, [this] {
            return fmt::format("The timing detector {} has no lock: there is no signal, or its "
                               "timing is not steady.",
                               sensorName_);
        });
        if (flow != Flow::Ok)
            return flow;
        sensor_->takeLockLoss();
        if (const auto video = sensor_->video()) {
            hints = hints.orElse(*video);
            break;
        }
    }
    return Flow::Ok;
}

bool InputWatch::hasChanged(uint64_t frame)
{
    if (input_.hasChanged()) {
        reportEnd(frame);
        return true;
    }
    if (!sensor_ || !sensor_->takeLockLoss())
        return false;
    services_.reporter.fault({.kind = FaultKind::LockLost,
                              .frame = frame,
                              .message = fmt::format("The timing detector {} lost its lock: the "
                                                     "signal went away or changed.",
                                                     sensorName_)});
    return true;
}

Flow InputWatch::account(WaitResult wait, uint64_t frame)
{
    if (wait == WaitResult::Done)
        stall_.reset();
    if (wait == WaitResult::End)
        reportEnd(frame);
    if (input_.wasSilent(wait, slice()))
        stall_.slicePassed();
    return wait == WaitResult::Expired || wait == WaitResult::Blocked ? Flow::Ok : toFlow(wait);
}

void InputWatch::reportEnd(uint64_t frame)
{
    if (auto fault = input_.explainEnd()) {
        fault->frame = frame;
        services_.reporter.fault(*fault);
    }
}

void InputWatch::reportSilence(uint64_t frame, const std::string& why)
{
    Fault fault =
        input_.explainSilence().value_or(Fault{.kind = FaultKind::NoData, .message = why});
    fault.frame = frame;
    fault.message = fmt::format(
        "No frame came for {} ms. {}",
        std::chrono::round<std::chrono::milliseconds>(*stall_.timeout()).count(), fault.message);
    services_.reporter.fault(fault);
}

} // namespace axv
