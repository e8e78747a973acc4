#include "fpga/backend/capture/input_watch.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace axv {

namespace {

using Kind = EmulatedInput::Kind;

constexpr Nanoseconds kLongestSlice = std::chrono::milliseconds(100);
constexpr Nanoseconds kLongestVirtualFrame = std::chrono::seconds(2);

VideoHints hintsOf(const VideoTiming& timing)
{
    VideoHints hints{.width = timing.width,
                     .height = timing.height,
                     .scan = timing.interlaced ? Scan::Interleaved : Scan::Progressive};
    // A detector counts clocks and does not time them, so the rate is the standard's.
    if (const auto modes = modesMatching(timing); !modes.empty())
        hints.rate = modes.front().rate;
    return hints;
}

} // namespace

InputWatch::InputWatch(CaptureCores& cores, const CaptureRoute& route, Timeout timeout, Host host)
    : cores_(cores), route_(route), timeout_(timeout), host_(std::move(host))
{
}

bool InputWatch::detectsSize() const
{
    const EmulatedInput* input = cores_.emulatedInput();
    return route_.detector && (input == nullptr || input->kind() == Kind::Mode);
}

void InputWatch::startDetector()
{
    if (!route_.detector || (detector_ && detectsSize()))
        return;
    detector_.emplace(cores_.detector(), route_.videoIn->bus.pixelsPerClock);
    detector_->control().reset();
    detector_->startDetector();
}

Flow InputWatch::sense(VideoHints& hints)
{
    hints = {};
    for (EmulatedInput* input = cores_.emulatedInput(); input != nullptr;) {
        const Wait wait = input->describe(hints);
        if (const Flow flow = endured(wait, 0, [] { return std::string(); }); flow != Flow::Ok)
            return flow;
        if (wait == Wait::Done)
            break;
    }

    while (detectsSize()) {
        startDetector();
        const Flow flow = endured(detector_->awaitLock(slice()), 0, [this] {
            return fmt::format("The timing detector {} has no lock: there is no signal, or its "
                               "timing is not steady.",
                               route_.detector->name);
        });
        if (flow != Flow::Ok)
            return flow;
        detector_->takeLockLoss();
        if (const auto timing = detector_->detectedTiming()) {
            hints = hints.orElse(hintsOf(*timing));
            break;
        }
    }
    return Flow::Ok;
}

bool InputWatch::hasChanged(uint64_t frame)
{
    if (detectsSize() && detector_->takeLockLoss()) {
        host_.reporter.fault({.kind = FaultKind::LockLost,
                              .frame = frame,
                              .message = fmt::format("The timing detector {} lost its lock: the "
                                                     "signal went away or changed.",
                                                     route_.detector->name)});
        return true;
    }
    const EmulatedInput* input = cores_.emulatedInput();
    return input != nullptr && input->hasChanged();
}

Nanoseconds InputWatch::sliceOf(Timeout timeout)
{
    return std::min(timeout.value_or(kLongestSlice), kLongestSlice);
}

Flow InputWatch::account(Wait wait)
{
    if (wait == Wait::Done) {
        silence_ = virtualSilence_ = {};
        reported_ = false;
    }
    const EmulatedInput* input = cores_.emulatedInput();
    if (wait == Wait::End && input != nullptr) {
        if (const auto fault = input->explainSilence(); fault && fault->kind == FaultKind::NoSof)
            host_.reporter.fault(*fault);
    }
    if (wait != Wait::Expired && wait != Wait::Blocked)
        return toFlow(wait);

    if (input != nullptr && wait == Wait::Expired) {
        // Virtual time passes at once. A file or link has its own timeout, and models that make
        // their own video are silent in real time only once they have clearly stopped.
        if (input->kind() == Kind::File || input->kind() == Kind::Link)
            return Flow::Ok;
        virtualSilence_ += slice();
        if (input->kind() != Kind::Mode && virtualSilence_ < kLongestVirtualFrame)
            return Flow::Ok;
        if (host_.waiter.sleep(slice()) != Flow::Ok)
            return Flow::Interrupted;
    }
    silence_ = host_.waiter.pauseCount() % 2 == 1 ? Nanoseconds() : silence_ + slice();
    return Flow::Ok;
}

bool InputWatch::faultIsDue()
{
    return timeout_ && silence_ >= *timeout_ && !std::exchange(reported_, true);
}

void InputWatch::reportSilence(uint64_t frame, const std::string& why)
{
    const EmulatedInput* input = cores_.emulatedInput();
    const auto better = input != nullptr ? input->explainSilence() : std::nullopt;
    Fault fault = better.value_or(Fault{.kind = FaultKind::NoData, .message = why});
    fault.frame = frame;
    fault.message = fmt::format("No frame came for {} ms. {}",
                                std::chrono::round<std::chrono::milliseconds>(*timeout_).count(),
                                fault.message);
    host_.reporter.fault(fault);
}

} // namespace axv
