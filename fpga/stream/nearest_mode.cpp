#include "fpga/stream/nearest_mode.h"

#include <array>
#include <cmath>
#include <tuple>

#include <fmt/core.h>

namespace axv {

namespace {

using AxisLength = std::optional<unsigned> SeenAxis::*;

struct TimingField {
    SeenAxis SeenTiming::*axis;
    AxisLength length;
    std::string_view name;
    std::string_view subject;
};

constexpr auto kTimingFields = std::to_array<TimingField>({
    {&SeenTiming::line, &SeenAxis::active, "width", "the active part of a line is"},
    {&SeenTiming::line, &SeenAxis::front, "hfront", "the front porch is"},
    {&SeenTiming::line, &SeenAxis::sync, "hsync", "hsync is"},
    {&SeenTiming::line, &SeenAxis::back, "hback", "the back porch is"},
    {&SeenTiming::line, &SeenAxis::total, "htotal", "lines are"},
    {&SeenTiming::frame, &SeenAxis::active, "height", "the picture is"},
    {&SeenTiming::frame, &SeenAxis::front, "vfront", "the vertical front porch is"},
    {&SeenTiming::frame, &SeenAxis::sync, "vsync", "vsync is"},
    {&SeenTiming::frame, &SeenAxis::back, "vback", "the vertical back porch is"},
    {&SeenTiming::frame, &SeenAxis::total, "vtotal", "frames are"},
});

/// As a share of a line and of a frame, all the differences together.
constexpr double kNearEnough = 0.08;
constexpr double kClockTolerance = 0.01;

/// Calls `visit` with each field that differs, the length that is due, and the one that was seen.
template <typename Visit>
void forEachDifference(const SeenTiming& seen, const VideoTiming& timing, const Visit& visit)
{
    const SeenTiming due = SeenTiming::of(timing);
    for (const TimingField& field : kTimingFields) {
        const SeenAxis& axis = seen.*field.axis;
        const auto& observed = axis.*field.length;
        const auto& expected = due.*field.axis.*field.length;
        const bool isImplied =
            field.length == &SeenAxis::back && axis.active && axis.front && axis.sync && axis.total;
        // Until the scan is known, a field would be taken for a frame.
        const bool mayBeField =
            field.axis == &SeenTiming::frame && timing.interlaced && !seen.interlaced &&
            (field.length == &SeenAxis::active || field.length == &SeenAxis::total);
        if (observed && expected && observed != expected && !isImplied &&
            !(mayBeField && *observed * 2 + 1 >= *expected && *observed * 2 <= *expected + 1))
            visit(field, *expected, *observed);
    }
    if (!seen.line.active && seen.leastWidth > timing.width)
        visit(TimingField{&SeenTiming::line, &SeenAxis::active, "width",
                          "the active part of a line is at least"},
              timing.width, seen.leastWidth);
}

double distanceOf(const SeenTiming& seen, const VideoTiming& timing)
{
    double distance = seen.interlaced.value_or(timing.interlaced) != timing.interlaced ? 1 : 0;
    forEachDifference(seen, timing, [&](const TimingField& field, double due, double observed) {
        distance += std::abs(observed - due) /
                    (field.axis == &SeenTiming::line ? timing.htotal() : timing.vtotal());
    });
    return distance;
}

unsigned lengthsIn(const SeenAxis& axis)
{
    unsigned count = 0;
    for (const auto& length : {axis.active, axis.front, axis.sync, axis.back, axis.total})
        count += length ? 1 : 0;
    return count;
}

} // namespace

std::vector<TimingDifference> differences(const SeenTiming& seen, const VideoTiming& due)
{
    std::vector<TimingDifference> found;
    forEachDifference(seen, due, [&](const TimingField& field, unsigned expected, unsigned got) {
        found.push_back({field.name, expected, got,
                         fmt::format("{} {} {}{} instead of {}", field.subject, got,
                                     field.axis == &SeenTiming::line ? "clock" : "line",
                                     got == 1 ? "" : "s", expected)});
    });
    return found;
}

std::vector<const Mode*> modesFitting(const SeenTiming& seen)
{
    std::vector<const Mode*> modes;
    for (const Mode& mode : standardModes()) {
        if (lengthsIn(seen.line) > 1 && distanceOf(seen, mode.timing) == 0)
            modes.push_back(&mode);
    }
    return modes;
}

std::optional<NearestMode> nearestMode(const SeenTiming& seen, std::optional<double> pixelClockHz)
{
    constexpr double kLikeliestRate = 60;
    if (lengthsIn(seen.line) < 2 || (!seen.line.active && !seen.line.total))
        return std::nullopt;
    const Mode* best = nullptr;
    std::tuple<double, bool, bool, double> bestCost;
    for (const Mode& mode : standardModes()) {
        const VideoTiming& timing = mode.timing;
        const double distance = distanceOf(seen, timing);
        const bool hasItsSize = seen.line.active == timing.width &&
                                seen.frame.active == timing.height &&
                                seen.interlaced.value_or(false) == timing.interlaced;
        const std::tuple cost(distance, pixelClockHz && !isClockOf(timing, *pixelClockHz),
                              timing.interlaced, std::abs(timing.frameRate() - kLikeliestRate));
        if ((distance <= kNearEnough || hasItsSize) && (best == nullptr || cost < bestCost)) {
            best = &mode;
            bestCost = cost;
        }
    }
    if (best == nullptr)
        return std::nullopt;
    return NearestMode{best, differences(seen, best->timing)};
}

bool isClockOf(const VideoTiming& timing, double pixelClockHz)
{
    return std::abs(pixelClockHz / static_cast<double>(timing.pixelClockHz) - 1) <= kClockTolerance;
}

} // namespace axv
