#include "fpga/backend/rtl/raster_output.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "fpga/backend/rtl/input_raster.h"
#include "fpga/backend/rtl/rtl_options.h"
#include "fpga/base/join.h"
#include "fpga/inspect/raster_review.h"

namespace axv {

namespace {

RasterAdapter::Wires outputWiresOf(const Binding& binding, const RunFacts& run)
{
    const BusSettings& own = run.output->bus;
    auto wires = RasterAdapter::Wires::of(*binding.output.raster,
                                          run.input ? own : run.request.bus.orElse(own), false);
    wires.description.video = run.output->video;
    wires.hasPixels = wires.arePorts = true;
    if (binding.input.raster)
        wires.likely = inputModeFor(*run.input, run.request.mode, run.inputBus);
    else if (!run.request.mode.empty())
        wires.likely = parseMode(run.request.mode);
    return wires;
}

BeatCycles evenlyOver(uint64_t first, uint64_t last, uint64_t clocks)
{
    return {first, clocks > 1 ? (last - first) / (clocks - 1) : 1};
}

} // namespace

RasterOutput::RasterOutput(const Binding& binding, const RunFacts& run, Reporter& reporter,
                           FaultTracer& tracer)
    : wires_(outputWiresOf(binding, run)), followsInput_(binding.input.raster.has_value()),
      intended_(followsInput_ ? std::nullopt : wires_.likely), reporter_(reporter), tracer_(tracer),
      adapter_(
          wires_, [](Moment at) { return fmt::format("cycle {}", at); }, *this)
{
}

void RasterOutput::add(const harness::WiredClocks& clocks, std::span<const uint8_t> data)
{
    // More than the adapter ever holds back.
    constexpr size_t kMostUntraced = size_t{1} << 22;
    if (untraced_.size() == kMostUntraced)
        untraced_.pop_front();
    untraced_.push_back(clocks);
    adapter_.take(
        {.data = data,
         .clocks = clocks.count,
         .signals = wires_.withinLines(static_cast<uint8_t>(clocks.signals)),
         .seen = {static_cast<Moment>(clocks.firstCycle), static_cast<Moment>(clocks.lastCycle)}});
}

void RasterOutput::finish()
{
    adapter_.endWindow();
    if (!isReviewed_ && meter_.pictures() > 0)
        review();
}

bool RasterOutput::next(StreamEvent& event)
{
    const std::vector<std::string>& notes = adapter_.facts().notes;
    for (; notesTold_ < notes.size(); ++notesTold_)
        reporter_.announce("The output is clocked video. " + notes[notesTold_]);
    if (events_.empty())
        return false;
    event = events_.pop();
    return true;
}

void RasterOutput::take(const StreamEvent& event, TimeSpan seen)
{
    const auto first = static_cast<uint64_t>(seen.first);
    if (const auto* run = std::get_if<ClockedRun>(&event)) {
        tracer_.add(*run, evenlyOver(first, static_cast<uint64_t>(seen.last), run->clocks));
        untraced_.clear();
        // Whoever reads the events has a meter too, which reports its faults.
        if (const auto fault = meter_.add(run->clocks, run->signals))
            tracer_.foresee(*fault, first);
        if (!isReviewed_)
            survey_.add(run->clocks, run->signals);
        if (!isReviewed_ && meter_.timing())
            review();
    } else if (const auto* line = std::get_if<Run>(&event)) {
        traceBursts(*line, seen);
    }
    events_.push(event);
}

/// The adapter has joined the line's bursts, each of which has the signals of the first.
void RasterOutput::traceBursts(const Run& line, TimeSpan seen)
{
    while (!untraced_.empty() && untraced_.front().lastCycle < static_cast<uint64_t>(seen.first))
        untraced_.pop_front();
    const uint32_t active = untraced_.empty() ? 0 : untraced_.front().signals;
    for (size_t done = 0; done < line.beats && !untraced_.empty(); untraced_.pop_front()) {
        const harness::WiredClocks& burst = untraced_.front();
        if (burst.signals != active)
            continue;
        const size_t beats = std::min<size_t>(burst.count, line.beats - done);
        tracer_.add(line.slice(done, beats),
                    evenlyOver(burst.firstCycle, burst.lastCycle, burst.count));
        done += beats;
    }
}

void RasterOutput::review()
{
    isReviewed_ = true;
    const BusSettings& bus = wires_.description.bus;
    const BeatPacking packing = packingOf(bus);
    cli::Findings found{.wiring = adapter_.facts()};
    found.raster = packing.runOnBits != 0
                       ? survey_.timing().scaled(packing.beatBits, packing.runOnBits)
                       : survey_.timing().scaled(packing.pixelsPerClock, 1);
    if (meter_.timing() && packing.runOnBits == 0)
        found.timing = inPixels(*meter_.timing(), packing.pixelsPerClock);
    if (followsInput_) {
        found.raster = SeenTiming{};
        found.timing.reset();
    }

    for (const Fault& fault : cli::reviewRaster(found, intended_))
        reporter_.fault(fault);
    if (!found.modes.empty())
        reporter_.announce(
            fmt::format("The output has the raster of {}.", join(found.modes, ", ")));
    for (const std::string& note : found.notes)
        reporter_.warn("The output's timing is off. " + note);
}

} // namespace axv
