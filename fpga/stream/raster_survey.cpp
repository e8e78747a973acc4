#include "fpga/stream/raster_survey.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace axv {

namespace {

/// Lengths are cut to this, so that no sum of them overflows.
constexpr uint64_t kLongestSurveyed = uint64_t{1} << 28;

unsigned asLength(uint64_t length)
{
    return static_cast<unsigned>(std::min(length, kLongestSurveyed));
}

SeenAxis axisOf(unsigned active, const Blanking& blanking, unsigned total, Polarity polarity)
{
    if (blanking.sync == 0)
        return {.active = active, .total = total};
    return {active, blanking.front, blanking.sync, blanking.back, total, polarity};
}

/// The short way round a line.
int offsetWithin(int64_t offset, unsigned total)
{
    const int64_t late = (offset % total + total) % total;
    return static_cast<int>(late > total / 2 ? late - total : late);
}

} // namespace

SeenTiming SeenTiming::of(const VideoTiming& timing)
{
    const FieldBlanking& vertical = timing.vertical[0];
    SeenTiming seen{axisOf(timing.width, timing.horizontal, timing.htotal(), timing.hsyncPolarity),
                    axisOf(timing.height, vertical.lines, timing.vtotal(), timing.vsyncPolarity),
                    timing.width, timing.interlaced};
    if (!seen.line.sync || !seen.frame.sync)
        return seen;
    seen.vsyncOffset = offsetWithin(vertical.syncOffset, timing.htotal());
    // A vsync that comes a little early belongs to the next line.
    if (seen.vsyncOffset < 0 && vertical.lines.back > 0) {
        seen.frame.front = vertical.lines.front + 1;
        seen.frame.back = vertical.lines.back - 1;
    }
    return seen;
}

SeenTiming SeenTiming::scaled(unsigned pixels, unsigned clocks) const
{
    const auto scale = [&](unsigned value) { return asLength(uint64_t{value} * pixels / clocks); };
    SeenTiming seen = *this;
    SeenAxis& axis = seen.line;
    for (auto* value : {&axis.active, &axis.front, &axis.sync, &axis.back, &axis.total}) {
        if (*value)
            *value = scale(**value);
    }
    seen.leastWidth = scale(leastWidth);
    if (vsyncOffset)
        seen.vsyncOffset = static_cast<int>(int64_t{*vsyncOffset} * pixels / clocks);
    return seen;
}

void RasterSurvey::Vote::add(uint64_t length)
{
    if (value == asLength(length)) {
        ++lead;
    } else if (lead > 1) {
        --lead;
    } else {
        value = asLength(length);
        lead = 1;
    }
}

void RasterSurvey::Trace::turn(bool level, uint64_t now)
{
    if (began[!level])
        phases[!level].add(now - since);
    if (began[level])
        periods[level].add(now - *began[level]);
    began[level] = since = now;
    ++edges;
}

std::optional<bool> RasterSurvey::Trace::shorterLevel() const
{
    for (const bool level : {false, true}) {
        const auto& other = phases[!level].value;
        if (phases[level].value && *phases[level].value < (other ? *other : longest[!level]))
            return level;
    }
    return std::nullopt;
}

const RasterSurvey::Trace& RasterSurvey::traceOf(ClockedSignal signal) const
{
    return traces_.at(std::find(kTraced.begin(), kTraced.end(), signal) - kTraced.begin());
}

uint64_t RasterSurvey::longestRest(ClockedSignal signal) const
{
    return std::max(traceOf(signal).longest[0], traceOf(signal).longest[1]);
}

void RasterSurvey::add(uint64_t length, uint8_t signals)
{
    if (length == 0)
        return;
    if (levels_ && levels_ != signals)
        takeEdges(signals);
    levels_ = signals;
    if ((signals & kDataEnable) != 0)
        idle_ = signals;
    now_ += asLength(length);
    for (size_t index = 0; index < kTraced.size(); ++index) {
        uint64_t& longest = traces_[index].longest[(signals & kTraced[index]) != 0];
        longest = std::max(longest, now_ - traces_[index].since);
    }
}

void RasterSurvey::takeEdges(uint8_t signals)
{
    const uint8_t changed = signals ^ *levels_;
    const bool isActive = (signals & kDataEnable) != 0;
    const bool turnsEnable = (changed & kDataEnable) != 0;
    if ((changed & (kVsync | kVblank)) != 0)
        verticalEdge_ = now_;
    if (const auto before = traceOf(kDataEnable).began[isActive];
        turnsEnable && before > verticalEdge_)
        rowPeriod_.add(now_ - *before);

    if (turnsEnable && !isActive)
        rowEnd_ = now_;
    if ((changed & kHsync) != 0) {
        if (rowEnd_)
            front_.add(now_ - *std::exchange(rowEnd_, std::nullopt));
        hsyncEdge_ = now_;
    }
    if (turnsEnable && isActive && hsyncEdge_)
        back_.add(now_ - *std::exchange(hsyncEdge_, std::nullopt));

    for (size_t index = 0; index < kTraced.size(); ++index) {
        if ((changed & kTraced[index]) != 0)
            traces_[index].turn((signals & kTraced[index]) != 0, now_);
    }
    for (const bool level : {false, true}) {
        const auto& hsync = traceOf(kHsync).began[level];
        if ((changed & kVsync) != 0 && hsync)
            vsyncAfter_[level] = static_cast<int64_t>(now_ - *hsync);
    }
}

void RasterSurvey::gap()
{
    levels_.reset();
    rowEnd_.reset();
    hsyncEdge_.reset();
    for (Trace& trace : traces_) {
        trace.edges = 0;
        trace.since = now_;
        trace.began = {};
    }
}

std::optional<bool> RasterSurvey::pulseLevel(ClockedSignal sync) const
{
    return idle_ ? std::optional((*idle_ & sync) == 0) : traceOf(sync).shorterLevel();
}

std::optional<unsigned> RasterSurvey::lineTotal() const
{
    const bool leading = pulseLevel(kHsync).value_or(true);
    const Trace& hsync = traceOf(kHsync);
    const Trace& hblank = traceOf(kHblank);
    for (const Vote* vote : {&hsync.periods[leading], &hsync.periods[!leading], &rowPeriod_}) {
        if (vote->value)
            return vote->value;
    }
    // Any one period of these may hold the vertical blanking.
    for (const Vote* vote : {&traceOf(kDataEnable).periods[1], &hblank.periods[1]}) {
        if (vote->lead > 1)
            return vote->value;
    }
    return std::nullopt;
}

SeenTiming RasterSurvey::timing() const
{
    const Trace& enable = traceOf(kDataEnable);
    SeenTiming seen{.line = {.active = enable.phases[1].value,
                             .front = front_.value,
                             .back = back_.value,
                             .total = lineTotal()},
                    .leastWidth = asLength(enable.longest[1])};
    if (const auto level = pulseLevel(kHsync); level && traceOf(kHsync).phases[*level].value) {
        seen.line.sync = traceOf(kHsync).phases[*level].value;
        seen.line.polarity = *level ? Polarity::High : Polarity::Low;
    }
    if (seen.line.total)
        addVertical(seen);
    return seen;
}

void RasterSurvey::addVertical(SeenTiming& seen) const
{
    const unsigned total = *seen.line.total;
    const Trace& vsync = traceOf(kVsync);
    if (const auto level = pulseLevel(kVsync); level && vsync.phases[*level].value) {
        seen.frame.polarity = *level ? Polarity::High : Polarity::Low;
        if (const unsigned lines = (*vsync.phases[*level].value + total / 2) / total; lines > 0)
            seen.frame.sync = lines;
        // A field's period has half a line in it.
        if (const auto& period = vsync.periods[*level].value; period && *period % total == 0)
            seen.frame.total = *period / total;
    }
    if (!seen.line.polarity)
        return;
    if (const auto& after = vsyncAfter_[seen.line.polarity == Polarity::High]) {
        const int offset = offsetWithin(*after, total);
        // A second field's vsync is due in the middle of a line.
        if (static_cast<unsigned>(std::abs(offset)) != total / 2)
            seen.vsyncOffset = offset;
    }
}

} // namespace axv
