#include "fpga/backend/rtl/watchdog.h"

#include <fmt/core.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

using harness::Activity;
using namespace std::chrono_literals;

/// A busy machine can keep a process waiting, so a short timeout is not enough to blame a design.
constexpr Nanoseconds kLeastHang = 1s;
constexpr uint64_t kLeastStalledCycles = 1000;
/// More than any raster's vertical blanking.
constexpr uint64_t kLeastBlankCycles = 1'000'000;
/// Some cores swallow their first few frames.
constexpr uint64_t kMostSwallowedFrames = 16;

const char* silenceOf(const Binding& binding)
{
    if (binding.agents[binding.output.agent].kind == harness::AgentKind::MemoryOutput)
        return "no whole frame is written there";
    return binding.output.raster ? "its raster shows no picture" : "its TVALID stays low";
}

} // namespace

Timeout Watchdog::period() const
{
    return timeout_ ? Timeout(std::clamp<Nanoseconds>(*timeout_ / 8, 10ms, 250ms)) : std::nullopt;
}

std::optional<Fault> Watchdog::check(Nanoseconds waited)
{
    const Activity activity = status_.activity.get();
    const uint64_t cycles = status_.cycles.get();
    const uint64_t beatsOut = status_.beatsOut.get();
    const bool wantsBeats = activity == Activity::Feeding || activity == Activity::Generating;
    const auto frozen = clock_.update(cycles, activity == Activity::Idle ? 0ns : waited);
    const auto stalled = bothSides_.update(
        status_.beatsIn.get() + status_.furtherBeats.get() + beatsOut, wantsBeats ? waited : 0ns);
    const auto silent = output_.update(beatsOut, waited);
    if (stalled == 0ns)
        cyclesAtLastBeat_ = cycles;
    if (silent == 0ns)
        framesAtLastOutput_ = status_.framesIn.get();

    if (!timeout_)
        return std::nullopt;
    if (frozen >= std::max(*timeout_, kLeastHang))
        return hangs();
    const uint64_t leastCycles =
        binding_.input.raster || binding_.output.raster ? kLeastBlankCycles : kLeastStalledCycles;
    if (stalled >= *timeout_ && frozen == 0ns && cycles - cyclesAtLastBeat_ >= leastCycles)
        return activity == Activity::Generating ? neverAnswers() : neverAccepts();
    if (silent >= *timeout_ && status_.framesIn.get() - framesAtLastOutput_ > kMostSwallowedFrames)
        return neverAnswers();
    return std::nullopt;
}

std::string Watchdog::afterBeats() const
{
    if (binding_.input.name.empty())
        return "after " + counted(status_.beatsOut.get(), "beat");
    return fmt::format("after {} in and {} out", counted(status_.beatsIn.get(), "beat"),
                       status_.beatsOut.get());
}

Fault Watchdog::faultOf(FaultKind kind, std::string_view side, uint64_t beats,
                        std::string message) const
{
    if (alwaysStalls_)
        message += " With stall=1 no beat can ever pass.";
    for (const auto& [pad, input] : binding_.furtherInputs) {
        if ((status_.fedAgents.get() >> input.agent % 64 & 1) == 0)
            message +=
                fmt::format(" The input {} gets no video: link the pad sink_{}.", input.name, pad);
    }
    // One that has given a whole frame is neither in reset nor disabled.
    if (status_.framesOut.get() <= 1) {
        message += binding_.whySilent;
        if (binding_.input.hasStart || binding_.output.hasStart)
            message += " Its start is pulsed; if it must stay high, set it in ports.";
        if (binding_.input.readyLatency != 0 && side == "input")
            message += " If its ready waits for valid, set signals=ready-latency=0.";
    }
    if (!binding_.leftLow.empty())
        message += " " + binding_.leftLow;
    return {.kind = kind,
            .observed = beats,
            .message = std::move(message),
            .details = {{"side", std::string(side)}}};
}

Fault Watchdog::neverAccepts() const
{
    const uint64_t beats = status_.beatsIn.get();
    return faultOf(
        FaultKind::Blocked, "input", beats,
        fmt::format("The design's input {} stalled after {}: its TREADY stays low, though "
                    "the output is free and has given {}. Check the design's resets and "
                    "enables, and whether it must be started through registers.",
                    binding_.input.name, counted(beats, "beat"),
                    counted(status_.beatsOut.get(), "beat")));
}

Fault Watchdog::neverAnswers() const
{
    const uint64_t beats = status_.beatsOut.get();
    const std::string fed = binding_.input.name.empty()
                                ? ""
                                : fmt::format(", though the input has taken {}",
                                              counted(status_.beatsIn.get(), "beat"));
    return faultOf(FaultKind::NoData, "output", beats,
                   fmt::format("The design's output {} stalled after {}: {}{}. "
                               "Check the design's resets and enables, and whether it must be "
                               "started through registers.",
                               binding_.output.name, counted(beats, "beat"), silenceOf(binding_),
                               fed));
}

Fault Watchdog::hangs() const
{
    if (status_.inWaves.get())
        throw Error(ErrorKind::Write,
                    "Cannot write {}: its disk or its reader has taken nothing for timeout-ms.",
                    quote(waves_));
    const bool generates = binding_.input.name.empty();
    return {.kind = generates ? FaultKind::NoData : FaultKind::Blocked,
            .observed = (generates ? status_.beatsOut : status_.beatsIn).get(),
            .message = fmt::format("The simulation hangs within cycle {}, with input and output "
                                   "stalled {}. Look for a loop in the design that never ends.",
                                   status_.cycles.get(), afterBeats()),
            .details = {{"side", std::string("both")},
                        {"cycle", static_cast<int64_t>(status_.cycles.get())}}};
}

} // namespace axv
