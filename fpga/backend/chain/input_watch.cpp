#include "fpga/backend/chain/input_watch.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "fpga/cores/kit/bus_error.h"

namespace axv {

namespace {

constexpr Nanoseconds kCablePollPeriod = std::chrono::milliseconds(10);

} // namespace

InputWatch::InputWatch(CaptureSide& side, Timeout timeout, ElementServices services)
    : input_(*side.input), services_(std::move(services)),
      stall_(services_.waiter, timeout, kLongestSlice)
{
    const Design& design = side.chain.design;
    if (input_.traits().isMeasured)
        lines_.emplace(side.chain, *side.fabric);
    for (const Endpoint at : side.chain.withHelpers()) {
        if (sensor_ || !lines_ || !design.specAt(at).hasRegisters)
            continue;
        const ClaimedCore core = lines_->claim(design, at);
        clock_ = &core.access.clock;
        sensor_ =
            design.instanceAt(at).core->makeSensor({core, at.channel, design.wiringOf(at.core),
                                                    side.fabric->memory(), services_.reporter});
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

    while (sensor_) {
        std::optional<VideoHints> video;
        const Flow flow = accountWait(measure(video), 0, [this] { return whyNoLock(); });
        if (flow != Flow::Ok)
            return flow;
        if (video) {
            hints = hints.orElse(*video);
            break;
        }
    }
    return Flow::Ok;
}

void InputWatch::startSensor()
{
    try {
        if (!std::exchange(sensorRuns_, true))
            sensor_->start();
    } catch (const BusError&) {
        sensorRuns_ = false; // Its source may have to be set up before it has a clock.
    }
}

WaitResult InputWatch::measure(std::optional<VideoHints>& video)
{
    for (const Nanoseconds end = clock_->now() + slice(); clock_->now() < end;) {
        try {
            if (!std::exchange(sensorRuns_, true))
                sensor_->start();
            lacksClock_ = false;
            const WaitResult wait = sensor_->awaitLock(end - clock_->now());
            if (wait != WaitResult::Done)
                return wait;
            sensor_->takeLockLoss();
            video = sensor_->video();
            if (video)
                return wait;
        } catch (const BusError&) {
            lacksClock_ = true;
            sensorRuns_ = false;
        }
        if (const WaitResult wait = clock_->sleep(std::min(slice(), kCablePollPeriod));
            wait != WaitResult::Done)
            return wait;
    }
    return WaitResult::Expired;
}

bool InputWatch::takeLockLoss()
{
    try {
        return sensor_->takeLockLoss();
    } catch (const BusError&) {
        sensorRuns_ = false;
        return true;
    }
}

std::string InputWatch::whyNoLock() const
{
    if (std::string why = sensor_->whyUnlocked(); !why.empty())
        return why;
    return fmt::format("The timing detector {} has no {}.", sensorName_,
                       lacksClock_ ? "clock: no cable is in, its source is off, or the source sees "
                                     "no hot-plug"
                                   : "lock: there is no signal, or its timing is not steady");
}

bool InputWatch::hasChanged(uint64_t frame)
{
    if (input_.hasChanged()) {
        reportEnd(frame);
        return true;
    }
    if (!sensor_ || !takeLockLoss())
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
