#include "fpga/inspect/raster_review.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv::cli {

namespace {

Fault rasterFault(std::string message, std::string_view field)
{
    return {.kind = FaultKind::Raster,
            .message = std::move(message),
            .details = {{"field", std::string(field)}}};
}

/// Completes what was measured, and takes out of it what was only assumed.
void settleRaster(Findings& stream)
{
    if (stream.timing)
        stream.raster = SeenTiming::of(*stream.timing);
    if (stream.wiring.hasBursts)
        stream.raster.reset();
    if (!stream.raster || !stream.wiring.lacksEnable)
        return;
    for (SeenAxis* axis : {&stream.raster->line, &stream.raster->frame})
        axis->active = axis->front = axis->back = std::nullopt;
    stream.raster->leastWidth = 0;
}

std::vector<Mode> modesOfRaster(const Findings& stream)
{
    if (stream.timing && !stream.wiring.lacksEnable)
        return modesMatching(*stream.timing);
    std::vector<Mode> modes;
    for (const Mode* mode : modesFitting(*stream.raster))
        modes.push_back(*mode);
    return modes;
}

std::vector<Fault> skewsOf(const Findings& stream)
{
    std::vector<Fault> found;
    if (const int offset = stream.raster->vsyncOffset.value_or(0); offset != 0) {
        const auto clocks = static_cast<unsigned>(std::abs(offset));
        const bool isPorch = offset < 0 && stream.raster->line.front == clocks;
        found.push_back(rasterFault(
            fmt::format("Vsync turns {}{} {} hsync does. The standards have both turn on the same "
                        "clock, and a receiver may count the vertical porches a line off.",
                        counted(clocks, "clock"), isPorch ? ", a front porch," : "",
                        offset < 0 ? "before" : "after"),
            "vsync_edge"));
    }
    if (const int lag = stream.wiring.colourLag; lag != 0)
        found.push_back(rasterFault(
            fmt::format("The colour is {} {}, going by {}. Pass both through as many registers.",
                        counted(static_cast<unsigned>(std::abs(lag)), "clock"),
                        lag > 0 ? "late" : "early",
                        stream.wiring.lacksEnable ? "the syncs" : "data enable"),
            "colour_lag"));
    return found;
}

std::optional<Fault> clockFault(const Findings& stream, const Mode& mode)
{
    constexpr double kMegahertz = 1e6;
    if (!stream.pixelClockHz || mode.timing.pixelClockHz == 0 ||
        isClockOf(mode.timing, *stream.pixelClockHz))
        return std::nullopt;
    Fault fault =
        rasterFault(fmt::format("The pixel clock is {:.6g} MHz, and that of {} is {:.6g} MHz.",
                                *stream.pixelClockHz / kMegahertz, mode.name,
                                static_cast<double>(mode.timing.pixelClockHz) / kMegahertz),
                    "pixel_clock_hz");
    fault.expected = mode.timing.pixelClockHz;
    fault.observed = std::llround(*stream.pixelClockHz);
    return fault;
}

std::vector<Fault> judgeAgainst(Findings& stream, const Mode& mode)
{
    const auto side = [](std::optional<uint64_t> length) {
        return length ? std::optional(static_cast<unsigned>(*length)) : std::nullopt;
    };
    // A stream without a raster still has a size.
    SeenTiming seen = stream.raster.value_or(SeenTiming{.line = {.active = side(stream.width)}});
    if (!seen.frame.active && stream.frames > 0 && !stream.wiring.lacksEnable)
        seen.frame.active = side(stream.height);
    if (!seen.line.active && !seen.line.total && !seen.line.sync)
        stream.note(fmt::format("It shows too little to be compared with {}.", mode.name));

    std::vector<Fault> faults;
    for (const TimingDifference& difference : differences(seen, mode.timing)) {
        Fault& fault = faults.emplace_back(
            rasterFault(fmt::format("It should be {}, but {}.", mode.name, difference.clause),
                        difference.field));
        fault.expected = difference.expected;
        fault.observed = difference.observed;
    }
    if (!stream.raster)
        return faults;
    if (seen.interlaced.value_or(mode.timing.interlaced) != mode.timing.interlaced)
        faults.push_back(rasterFault(fmt::format("It should be {}, but it is {}.", mode.name,
                                                 *seen.interlaced ? "interlaced" : "progressive"),
                                     "interlaced"));
    const auto comparePolarity = [&](std::string_view sync, const SeenAxis& axis, Polarity due) {
        if (axis.polarity.value_or(due) != due)
            faults.push_back(
                rasterFault(fmt::format("It should be {}, but {} is active {}.", mode.name, sync,
                                        due == Polarity::High ? "low" : "high"),
                            fmt::format("{}_polarity", sync)));
    };
    comparePolarity("hsync", seen.line, mode.timing.hsyncPolarity);
    comparePolarity("vsync", seen.frame, mode.timing.vsyncPolarity);
    if (auto fault = clockFault(stream, mode))
        faults.push_back(std::move(*fault));
    for (Fault& fault : skewsOf(stream))
        faults.push_back(std::move(fault));
    return faults;
}

/// Whether the raster is the timing's, but for lines that are `ratio` times as many clocks.
bool isStretched(const SeenTiming& seen, const VideoTiming& timing, double ratio)
{
    const SeenTiming due = SeenTiming::of(timing);
    return std::ranges::all_of(
        std::array{&SeenAxis::active, &SeenAxis::front, &SeenAxis::sync, &SeenAxis::total},
        [&](auto length) {
            const auto& across = seen.line.*length;
            const auto& down = seen.frame.*length;
            return (!down || down == due.frame.*length) &&
                   (!across || std::abs(*across - ratio * (due.line.*length).value_or(0)) < 1);
        });
}

/// An analyser is often clocked by whatever is at hand.
void noteOtherClock(Findings& stream)
{
    constexpr double kLeastStretch = 0.05;
    const SeenTiming& seen = *stream.raster;
    if (!stream.modes.empty() || !seen.line.total || !seen.line.sync || !seen.frame.sync)
        return;
    for (const Mode& mode : standardModes()) {
        const double ratio = static_cast<double>(*seen.line.total) / mode.timing.htotal();
        if (ratio > 1 + kLeastStretch && isStretched(seen, mode.timing, ratio)) {
            stream.note(fmt::format("It may be {}, sampled at {:.2f} times its pixel clock. If so, "
                                    "capture it again with the pixel clock.",
                                    mode.name, ratio));
            return;
        }
    }
}

void noteWhatIsOff(Findings& stream)
{
    noteOtherClock(stream);
    if (const auto& near = stream.nearestMode) {
        std::vector<std::string> clauses;
        for (const TimingDifference& difference : near->differs)
            clauses.push_back(difference.clause);
        if (stream.modes.empty() && !clauses.empty())
            stream.note(
                fmt::format("It is nearly {}, but {}.", near->mode->name, join(clauses, ", and ")));
        if (const auto fault = clockFault(stream, *near->mode))
            stream.note(fault->message);
    }
    for (const Fault& fault : skewsOf(stream))
        stream.note(fault.message);
}

} // namespace

std::vector<Fault> reviewRaster(Findings& stream, const std::optional<Mode>& intended)
{
    settleRaster(stream);
    if (stream.raster) {
        for (const Mode& mode : modesOfRaster(stream)) {
            if (std::find(stream.modes.begin(), stream.modes.end(), mode.name) ==
                stream.modes.end())
                stream.modes.push_back(mode.name);
        }
        stream.nearestMode = nearestMode(*stream.raster, stream.pixelClockHz);
        if (!stream.raster->line.active && stream.raster->leastWidth > 0)
            stream.note(fmt::format("No line is seen whole, so the width is unknown. It is at "
                                    "least {}.",
                                    stream.raster->leastWidth));
    }
    if (intended)
        return judgeAgainst(stream, *intended);
    if (stream.raster)
        noteWhatIsOff(stream);
    return {};
}

} // namespace axv::cli
