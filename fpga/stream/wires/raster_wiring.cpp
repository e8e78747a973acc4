#include "fpga/stream/wires/raster_wiring.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "fpga/stream/nearest_mode.h"

namespace axv {

namespace {

constexpr unsigned kMostClocksPerPixel = 16;
/// No pipeline between a timing generator and its pins is likely to be deeper.
constexpr int64_t kLongestLag = 32;
/// Stands for a line number that is never reached.
constexpr int64_t kFarLine = int64_t{1} << 40;

bool isHigh(const WiredRun& run, ClockedSignal signal)
{
    return (run.signals & signal) != 0;
}

/// When things change: the first such clock, and what every later one is a multiple of from there.
struct Rhythm {
    void add(uint64_t clock)
    {
        first = first.value_or(clock);
        step = std::gcd(step, clock - *first);
    }

    std::optional<uint64_t> first;
    uint64_t step = 0;
};

/// How far `colour` has slid out of `due`, if it would fit there.
int64_t slideOf(Extent colour, Extent due)
{
    if (colour.empty() || colour.end - colour.first > due.end - due.first)
        return 0;
    return colour.end > due.end ? colour.end - due.end
                                : std::min<int64_t>(colour.first - due.first, 0);
}

Extent moved(Extent extent, int64_t by)
{
    return {extent.first + by, extent.end + by};
}

/// `colour` is where there is any.
PictureArea areaOfMode(const Mode& mode, const PictureArea& colour, const SeenTiming& seen)
{
    const VideoTiming& timing = mode.timing;
    const int64_t left = timing.horizontal.sync + timing.horizontal.back;
    const int64_t top = timing.vertical[0].lines.sync + timing.vertical[0].lines.back;
    const int64_t lines = seen.frame.total.value_or(timing.vtotal());
    const Extent columns{left, left + timing.width};
    const Extent rows{top, top + timing.height};
    const int64_t lag = slideOf(colour.columns, columns);

    PictureArea area{colour.beam, moved(columns, lag), moved(rows, slideOf(colour.rows, rows))};
    area.rowsBeforeVsync = seen.frame.polarity ? moved(area.rows, -lines) : Extent{-kFarLine, 0};
    area.colourLag = static_cast<int>(lag);
    area.note = fmt::format("It has no data enable, so the picture is taken to lie where {} has "
                            "it{}. If there is one, name it in signals, as in de=NAME.",
                            mode.name, lag != 0 ? ", moved to where the colour is" : "");
    if (colour.columns.end - colour.columns.first > timing.width)
        area.note += " There is colour in the blanking, which a VGA monitor takes for black.";
    return area;
}

} // namespace

Moment WiredRun::momentOf(size_t clock) const
{
    if (clock + 1 >= clocks)
        return seen.last;
    return seen.first +
           (seen.last - seen.first) / static_cast<Moment>(clocks - 1) * static_cast<Moment>(clock);
}

WiredRun WiredRun::slice(size_t first, size_t count) const
{
    WiredRun part = *this;
    part.data = data.subspan(first * clockBytes(), count * clockBytes());
    part.clocks = count;
    part.seen = {momentOf(first), momentOf(first + count - 1)};
    return part;
}

void Extent::include(Extent other)
{
    if (empty())
        *this = other;
    else if (!other.empty())
        *this = {std::min(first, other.first), std::max(end, other.end)};
}

Extent colourIn(const WiredRun& run)
{
    const auto isSet = [](uint8_t byte) { return byte != 0; };
    const auto first = std::find_if(run.data.begin(), run.data.end(), isSet);
    if (first == run.data.end())
        return {};
    const auto last = std::find_if(run.data.rbegin(), run.data.rend(), isSet).base() - 1;
    const auto bytes = static_cast<int64_t>(run.clockBytes());
    return {(first - run.data.begin()) / bytes, (last - run.data.begin()) / bytes + 1};
}

SeenTiming timingOf(WiredRuns runs)
{
    RasterSurvey survey;
    for (const WiredRun& run : runs)
        survey.add(run.clocks, run.signals);
    return survey.timing();
}

bool movesOnlyWhile(WiredRuns runs, ClockedSignal sync, ClockedSignal signal, bool level)
{
    size_t inside = 0;
    size_t outside = 0;
    for (size_t index = 1; index < runs.size(); ++index) {
        const uint8_t changed = runs[index].signals ^ runs[index - 1].signals;
        if ((changed & sync) != 0 && (changed & signal) == 0)
            ++(isHigh(runs[index], signal) == level ? inside : outside);
    }
    // One edge may be that of a reset's end.
    return inside > 2 * outside && outside <= 1;
}

bool comesInBursts(WiredRuns runs, ClockedSignal lineSignal)
{
    constexpr size_t kFewestGaps = 3;
    size_t lines = 0;
    size_t brokenLines = 0;
    size_t gaps = 0;
    size_t bursts = 0;
    uint8_t before = 0;
    for (const WiredRun& run : runs) {
        const uint8_t changed = run.signals ^ std::exchange(before, run.signals);
        if ((changed & lineSignal) != 0)
            bursts = 0;
        if ((changed & run.signals & kDataEnable) == 0)
            continue;
        ++bursts;
        lines += bursts == 1 ? 1 : 0;
        brokenLines += bursts == 2 ? 1 : 0;
        gaps += bursts > 1 ? 1 : 0;
    }
    return gaps >= kFewestGaps && 2 * brokenLines >= lines;
}

ClockDivision clockDivisionOf(WiredRuns runs, unsigned known)
{
    const SeenTiming seen = timingOf(runs);
    if (known == 1 && nearestMode(seen))
        return {};
    Rhythm data;
    Rhythm enable;
    Rhythm hsync;
    uint64_t now = 0;
    for (size_t index = 0; index < runs.size(); now += runs[index++].clocks) {
        const WiredRun& run = runs[index];
        const uint8_t changed = index > 0 ? run.signals ^ runs[index - 1].signals : 0;
        if ((changed & kDataEnable) != 0)
            enable.add(now);
        if ((changed & kHsync) != 0)
            hsync.add(now);
        const size_t bytes = run.clockBytes();
        const bool isVideo = seen.leastWidth == 0 || isHigh(run, kDataEnable);
        for (size_t clock = 1; isVideo && clock < run.clocks && data.step != 1; ++clock) {
            const uint8_t* word = &run.data[clock * bytes];
            if (!std::equal(word, word + bytes, word - bytes))
                data.add(now + clock);
        }
    }

    const unsigned step =
        std::gcd(seen.line.total.value_or(0),
                 std::gcd(seen.line.active.value_or(0), seen.line.sync.value_or(0)));
    unsigned best = known;
    size_t fewest = SIZE_MAX;
    for (unsigned clocks = 2; known == 1 && clocks <= kMostClocksPerPixel; ++clocks) {
        const auto near = seen.line.total && step % clocks == 0 && data.step % clocks == 0
                              ? nearestMode(seen.scaled(1, clocks))
                              : std::nullopt;
        if (near && near->differs.size() < fewest) {
            best = clocks;
            fewest = near->differs.size();
        }
    }
    // A pixel's last clock has its data even if that came through a register.
    const uint64_t start = enable.first.value_or(data.first.value_or(hsync.first.value_or(0)));
    return {best, static_cast<unsigned>((start + best - 1) % best)};
}

int colourLagOf(WiredRuns runs)
{
    const SeenTiming seen = timingOf(runs);
    if (!seen.line.active || !seen.line.total || seen.line.total <= seen.line.active)
        return 0;
    const int64_t width = *seen.line.active;
    const int64_t total = *seen.line.total;
    const int64_t margin = std::min(kLongestLag, (total - width) / 2);
    Extent colour;
    std::optional<int64_t> x;
    for (size_t index = 1; index < runs.size(); ++index) {
        const WiredRun& run = runs[index];
        if (isHigh(run, kDataEnable) && !isHigh(runs[index - 1], kDataEnable))
            x = 0;
        if (!x)
            continue;
        // The end of a line leads up to the next.
        const auto clocks = static_cast<int64_t>(run.clocks);
        const int64_t ours = std::clamp<int64_t>(total - margin - *x, 0, clocks);
        const auto cut = static_cast<size_t>(ours);
        if (ours > 0)
            colour.include(moved(colourIn(run.slice(0, cut)), *x));
        if (ours < clocks)
            colour.include(moved(colourIn(run.slice(cut, run.clocks - cut)), *x + ours - total));
        *x += clocks;
    }
    const int64_t lag = slideOf(colour, {0, width});
    // Data that only lingers, or a bus that idles at some value, does not leave a gap to match.
    return colour.end - colour.first == width && std::abs(lag) < margin ? static_cast<int>(lag) : 0;
}

Beam::Beam(WiredRuns runs, const SeenTiming& seen)
    : total_(*seen.line.total), followed_(seen.frame.polarity ? kHsync | kVsync : kHsync),
      inverted_((seen.line.polarity == Polarity::Low ? kHsync : 0) |
                (seen.frame.polarity == Polarity::Low ? kVsync : 0))
{
    int64_t now = 0;
    for (size_t index = 1; index < runs.size(); ++index) {
        now += static_cast<int64_t>(runs[index - 1].clocks);
        const uint8_t changed = runs[index].signals ^ runs[index - 1].signals;
        if ((changed & (runs[index].signals ^ inverted_) & kHsync) != 0) {
            x_ = total_ - now;
            break;
        }
    }
    y_ = -kFarLine;
    Beam trial = *this;
    for (const WiredRun& run : runs) {
        const int64_t before = trial.y_;
        trial.enter(run);
        if (trial.y_ > before + 1) {
            y_ = trial.y_ - (before + kFarLine) - (trial.x_ == 0 ? 1 : 0);
            break;
        }
    }
}

void Beam::enter(const WiredRun& run)
{
    const uint8_t asserted = (run.signals ^ inverted_) & followed_;
    const uint8_t begun = asserted & ~std::exchange(asserted_, asserted).value_or(asserted);
    x_ += std::exchange(lastClocks_, static_cast<int64_t>(run.clocks));
    if ((begun & kHsync) != 0) {
        x_ = 0;
        ++y_;
    }
    if ((begun & kVsync) != 0)
        y_ = x_ > total_ / 2 ? -1 : 0;
}

std::optional<PictureArea> pictureAreaOf(WiredRuns runs, const std::optional<Mode>& likely)
{
    const SeenTiming seen = timingOf(runs);
    if (!seen.line.total || !seen.line.sync)
        return std::nullopt;
    PictureArea area{Beam(runs, seen)};
    Beam beam = area.beam;
    for (const WiredRun& run : runs) {
        beam.enter(run);
        const Extent colour = colourIn(run);
        if (colour.empty() || beam.x() + colour.first < 0)
            continue;
        area.columns.include(moved(colour, beam.x()));
        (beam.y() < 0 ? area.rowsBeforeVsync : area.rows).include({beam.y(), beam.y() + 1});
    }
    const int64_t lines = seen.frame.total.value_or(0);
    if (lines != 0 && area.rowsBeforeVsync.first >= -lines)
        area.rows.include(moved(area.rowsBeforeVsync, lines));
    if (likely && !likely->timing.interlaced && likely->timing.htotal() == seen.line.total)
        return areaOfMode(*likely, area, seen);
    if (const auto near = nearestMode(seen); near && !near->mode->timing.interlaced)
        return areaOfMode(*near->mode, area, seen);

    area.columns = {std::max<int64_t>(area.columns.first, *seen.line.sync),
                    std::min<int64_t>(area.columns.end, *seen.line.total)};
    area.rows.first = std::max<int64_t>(area.rows.first, seen.frame.sync.value_or(0));
    if (lines != 0)
        area.rowsBeforeVsync = moved(area.rows, -lines);
    else if (!seen.frame.polarity)
        area.rowsBeforeVsync.end = 0;
    area.note = "It has no data enable and is near no standard mode, so the picture is taken to "
                "be where there is colour, without any black edge. If there is a data enable, "
                "name it in signals, as in de=NAME.";
    return area;
}

} // namespace axv
