#include "fpga/stream/raster_meter.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "fpga/base/limits.h"

namespace axv {

namespace {

/// No line or field is longer. Lengths are cut to this, so that no sum or product overflows.
constexpr uint64_t kLongest = 4 * uint64_t{limits::kSidePixels};

unsigned bounded(uint64_t length)
{
    return static_cast<unsigned>(std::min(length, kLongest));
}

Polarity polarityOf(uint8_t idle, ClockedSignal signal)
{
    return (idle & signal) != 0 ? Polarity::Low : Polarity::High;
}

/// How far into its line vsync moves, measured the short way round from the line's start.
unsigned skewOf(const FieldBlanking& blanking, unsigned htotal)
{
    return std::min(blanking.syncOffset, htotal - blanking.syncOffset);
}

} // namespace

std::optional<Fault> RasterMeter::add(uint64_t length, uint8_t signals)
{
    if (length == 0)
        return std::nullopt;
    if (now_ == 0)
        current_.rows = (signals & kDataEnable) != 0 ? 1 : 0;
    else if (signals != levels_)
        takeEdges(signals);
    levels_ = signals;
    now_ += std::min(length, kLongest * kLongest);
    checkOverdue();
    return std::exchange(fault_, std::nullopt);
}

void RasterMeter::takeEdges(uint8_t signals)
{
    const uint8_t changed = signals ^ levels_;
    moved_ |= changed;
    if ((changed & levels_ & kDataEnable) != 0)
        endRow();
    takeHorizontalEdges(changed, signals);
    takeVerticalEdges(changed);
    if ((changed & signals & kDataEnable) != 0)
        startRow();
}

void RasterMeter::takeHorizontalEdges(uint8_t changed, uint8_t signals)
{
    // Until a row has ended, the idle levels are unknown.
    if (current_.rows == 0 || (current_.rows == 1 && (levels_ & signals & kDataEnable) != 0))
        return;
    const uint8_t asserted = signals ^ current_.idle;
    for (const ClockedSignal signal : {kHsync, kHblank}) {
        if ((changed & asserted & signal) == 0)
            continue;
        std::optional<uint64_t>& start = pulseStarts_[signal == kHsync ? 0 : 1];
        ++pulsesSinceRow_;
        if (start)
            note(&LineTiming::total, now_ - *start, "line period");
        start = now_;
    }
    if ((changed & asserted & kHsync) != 0 && rowEnd_)
        note(&LineTiming::front, now_ - *std::exchange(rowEnd_, std::nullopt), "front porch");
    if ((changed & ~asserted & kHsync) != 0 && pulseStarts_[0])
        note(&LineTiming::sync, now_ - *pulseStarts_[0], "hsync pulse");
}

void RasterMeter::takeVerticalEdges(uint8_t changed)
{
    if ((changed & (kVsync | kVblank)) != 0)
        current_.ended = true;
    if ((changed & kVsync) != 0 && current_.vsyncEdgeCount < current_.vsyncEdges.size())
        current_.vsyncEdges[current_.vsyncEdgeCount++] = now_;
}

void RasterMeter::startRow()
{
    if (current_.ended) {
        if (pictures_++ == 0) {
            leadIn_ = current_;
            firstPicture_ = now_;
        }
        finishField(now_);
        current_ = {.start = now_, .whole = true, .faulted = fault_.has_value()};
        pulseStarts_ = {};
    } else if (current_.rows == 0) {
        current_.start = now_;
    } else if (rowStart_) {
        note(&LineTiming::total, now_ - *rowStart_, "line period");
    }
    current_.rows = bounded(current_.rows + 1);
    rowStart_ = now_;
    pulsesSinceRow_ = 0;
}

void RasterMeter::endRow()
{
    if (current_.rows == 1)
        current_.idle = levels_;
    if (rowStart_)
        note(&LineTiming::active, now_ - *rowStart_, "active video");
    rowEnd_ = now_;
}

void RasterMeter::note(LineValue value, uint64_t length, const char* what)
{
    std::optional<unsigned>& known = current_.line.*value;
    const bool first = !known;
    const std::optional<unsigned> due = first && timing_ ? lockedLine_.*value : known;
    if (first)
        known = bounded(length);
    if (!due || *due == bounded(length))
        return;
    current_.irregular |= !first;
    // A row is followed by one hsync and one hblank. Past those, another mode may have begun.
    const bool pastPicture = current_.ended || pulsesSinceRow_ > 2;
    const bool changed = timing_ && (first || pastPicture);
    if (!current_.faulted)
        report(
            {.kind = changed ? FaultKind::LockLost : FaultKind::Raster,
             .line =
                 current_.whole && !pastPicture ? std::optional(current_.rows - 1) : std::nullopt,
             .expected = *due,
             .observed = length,
             .message = fmt::format("The {} lasted {} clocks instead of {}. {}", what, length, *due,
                                    changed ? "The source changed its mode or was interrupted."
                                            : "Every line of a raster must be alike.")});
    timing_.reset();
}

void RasterMeter::checkOverdue()
{
    if (!timing_)
        return;
    const uint64_t lines = timing_->fieldHeight() + shapes_[field_].following.lines.total();
    if (now_ - current_.start > lines * timing_->htotal())
        report({.kind = FaultKind::LockLost,
                .message = fmt::format("No picture began when one was due in {}. The source "
                                       "changed its mode or stopped.",
                                       toString(*timing_))});
}

void RasterMeter::report(Fault fault)
{
    if (!current_.faulted)
        fault_ = std::move(fault);
    current_.faulted = true;
    timing_.reset();
    previous_.reset();
}

std::optional<RasterMeter::FieldShape> RasterMeter::shapeOf(const Progress& field,
                                                            uint64_t end) const
{
    const LineTiming& line = field.line;
    if (field.irregular || !line.active || !line.total)
        return std::nullopt;
    const unsigned total = *line.total;
    const unsigned sync = line.front ? line.sync.value_or(0) : 0;
    const unsigned front = sync != 0 ? *line.front : 0;
    const uint64_t lines = (end - field.start) / total;
    if (*line.active + front + sync > total || total >= kLongest || lines >= kLongest ||
        lines < field.rows || (end - field.start) % total != 0)
        return std::nullopt;

    FieldShape shape{*line.active, field.rows, {front, sync, total - *line.active - front - sync}};
    shape.idle = field.idle;
    const unsigned blank = bounded(lines - field.rows);
    Blanking& vertical = shape.following.lines;
    if (field.vsyncEdgeCount == 2) {
        const auto [rise, fall] = field.vsyncEdges;
        const uint64_t position = rise - field.start + sync + shape.horizontal.back;
        if (position / total >= field.rows) {
            vertical.front = std::min(bounded(position / total - field.rows), blank);
            shape.following.syncOffset = bounded(position % total);
        }
        vertical.sync =
            std::min(bounded((fall - rise + total / 2) / total), blank - vertical.front);
    }
    vertical.back = blank - vertical.front - vertical.sync;
    return shape;
}

void RasterMeter::finishField(uint64_t end)
{
    const auto shape = current_.whole ? shapeOf(current_, end) : std::nullopt;
    if (timing_ && shape == shapes_[field_]) {
        stableFields_ = bounded(stableFields_ + 1);
        field_ = (field_ + 1) % timing_->fields();
    } else if (timing_) {
        const bool resized = current_.rows != timing_->fieldHeight();
        report({.kind = FaultKind::LockLost,
                .expected = resized ? std::optional(timing_->fieldHeight()) : std::nullopt,
                .observed = resized ? std::optional(current_.rows) : std::nullopt,
                .message = fmt::format("The {} no longer fit {}. The source changed its mode or "
                                       "was interrupted.",
                                       resized ? "active lines" : "vertical signals",
                                       toString(*timing_))});
    } else if (shape && previous_) {
        pairUp(*previous_, *shape);
    }
    previous_ = shape;
}

void RasterMeter::pairUp(const FieldShape& earlier, const FieldShape& later)
{
    stableFields_ = 2;
    lockedLine_ = current_.line;
    if (earlier == later) {
        adopt(earlier, nullptr);
        field_ = 0;
        return;
    }
    const uint8_t differing = earlier.idle ^ later.idle;
    if (earlier.width != later.width || earlier.rows != later.rows ||
        earlier.horizontal != later.horizontal || (differing & ~kFieldId) != 0)
        return;

    // The first field is told by the field signal; else the half-line vsync follows it; else the
    // longer blanking does.
    const unsigned htotal = earlier.width + earlier.horizontal.total();
    const FieldBlanking& one = earlier.following;
    const FieldBlanking& other = later.following;
    const auto apart = [](unsigned a, unsigned b) { return std::max(a, b) - std::min(a, b); };
    const unsigned phase = apart(one.syncOffset, other.syncOffset);
    const unsigned lines = apart(one.lines.total(), other.lines.total());
    bool earlierIsFirst = false;
    if (differing != 0 && lines <= 1)
        earlierIsFirst = (earlier.idle & kFieldId) == 0;
    else if (phase > htotal / 4 && phase < htotal - htotal / 4 && lines == 0)
        earlierIsFirst = skewOf(one, htotal) > skewOf(other, htotal);
    else if (lines == 1 && (one.lines.sync == 0 || phase > htotal / 4))
        earlierIsFirst = one.lines.total() > other.lines.total();
    else
        return;
    adopt(earlierIsFirst ? earlier : later, earlierIsFirst ? &later : &earlier);
    field_ = earlierIsFirst ? 0 : 1;
}

void RasterMeter::adopt(const FieldShape& first, const FieldShape* second)
{
    shapes_ = {first, second != nullptr ? *second : first};
    timing_ = VideoTiming{
        .width = first.width,
        .height = first.rows * (second != nullptr ? 2 : 1),
        .horizontal = first.horizontal,
        .vertical = {shapes_[1].following, second != nullptr ? first.following : FieldBlanking{}},
        .interlaced = second != nullptr,
        .hsyncPolarity = polarityOf(first.idle, kHsync),
        .vsyncPolarity = polarityOf(first.idle, kVsync),
    };
}

void RasterMeter::closeLoop()
{
    if (timing_ || current_.rows == 0 || pictures_ > 2)
        return;
    if ((levels_ & kDataEnable) != 0) {
        // A row that is cut off has no length.
        if (!rowStart_ || current_.line.active != now_ - *rowStart_)
            return;
        endRow();
    }
    // The recording may start on a picture, with no vertical edge before it.
    const Progress& lead = pictures_ == 0 ? current_ : leadIn_;
    const bool leadHasPicture = lead.rows > 0;
    if (leadHasPicture && lead.rows != current_.rows)
        return;
    if (leadHasPicture && pictures_ == 1)
        previous_ = shapeOf(leadIn_, firstPicture_);
    const uint64_t end = now_ + (leadHasPicture ? lead.start : firstPicture_);

    Progress last = current_;
    const auto addEdge = [&](uint64_t time) {
        if (last.vsyncEdgeCount < last.vsyncEdges.size())
            last.vsyncEdges[last.vsyncEdgeCount++] = time;
    };
    const unsigned leadEdges = leadHasPicture ? 0 : lead.vsyncEdgeCount;
    if (last.vsyncEdgeCount + leadEdges == 1) // The other edge falls on the join.
        addEdge(now_);
    for (unsigned i = 0; i < leadEdges; ++i)
        addEdge(now_ + lead.vsyncEdges[i]);

    const auto shape = last.ended || !leadHasPicture ? shapeOf(last, end) : std::nullopt;
    const bool alone = pictures_ + (leadHasPicture ? 1 : 0) == 1;
    if (shape && (alone || previous_)) {
        pairUp(alone ? *shape : *previous_, *shape);
        field_ ^= timing_ && timing_->interlaced ? 1 : 0; // No further picture has begun.
    }
}

bool RasterMeter::pictureHasEnded() const
{
    return current_.ended ||
           (rowStart_ && current_.line.total && now_ - *rowStart_ > *current_.line.total);
}

RasterSignals RasterMeter::signals() const
{
    return {static_cast<uint8_t>(moved_ & ~kDataEnable), polarityOf(shapes_[0].idle, kHblank),
            polarityOf(shapes_[0].idle, kVblank)};
}

std::optional<unsigned> RasterMeter::field() const
{
    return timing_ && timing_->interlaced ? std::optional(field_) : std::nullopt;
}

} // namespace axv
