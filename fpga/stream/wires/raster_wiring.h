#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fpga/stream/raster_survey.h"
#include "fpga/stream/wires/cycle_runs.h"
#include "fpga/video/modes.h"

// What the first lines or frames of a raster show of how it is wired.

namespace axv {

/// Clocks during which no control signal changes, as they are on the wires.
struct WiredRun {
    std::span<const uint8_t> data;
    size_t clocks = 0;
    uint8_t signals = 0;
    TimeSpan seen;
    std::string unknownData; // The name of its bits that are X or Z.
    bool unknownEnable = false;

    size_t clockBytes() const { return data.size() / clocks; }
    Moment momentOf(size_t clock) const;
    WiredRun slice(size_t first, size_t count) const;
};

using WiredRuns = std::span<const WiredRun>;

SeenTiming timingOf(WiredRuns runs);

/// Whether `sync` moves only while `signal` is at `level`.
bool movesOnlyWhile(WiredRuns runs, ClockedSignal sync, ClockedSignal signal, bool level);

/// Whether data enable is a pixel valid: it comes in bursts between the edges of `lineSignal`.
bool comesInBursts(WiredRuns runs, ClockedSignal lineSignal);

/// A clock that runs at a multiple of the pixel clock.
struct ClockDivision {
    unsigned clocksPerPixel = 1;
    unsigned skipped = 0; // The clocks before the next one that is kept.
};

/// The multiple at which the lines are those of a standard mode, and the data keeps still within
/// each pixel. `known` is what an earlier window showed.
ClockDivision clockDivisionOf(WiredRuns runs, unsigned known);

/// The clocks by which all colour is later than data enable, where blanking is otherwise black.
int colourLagOf(WiredRuns runs);

/// Follows the syncs: x counts clocks from the start of hsync, and y lines from that of vsync.
class Beam {
public:
    /// It starts where the first edges of `runs` show that it was. Needs a line's total and sync.
    Beam(WiredRuns runs, const SeenTiming& seen);

    /// Goes to the start of the next run.
    void enter(const WiredRun& run);
    int64_t x() const { return x_; }
    /// Negative before the first vsync.
    int64_t y() const { return y_; }

private:
    int64_t total_;
    uint8_t followed_;
    uint8_t inverted_;
    std::optional<uint8_t> asserted_;
    int64_t x_ = 0;
    int64_t y_ = 0;
    int64_t lastClocks_ = 0;
};

/// From `first` up to `end`.
struct Extent {
    int64_t first = 0;
    int64_t end = 0;

    bool empty() const { return first >= end; }
    bool holds(int64_t place) const { return place >= first && place < end; }
    void include(Extent other);
};

/// Where the picture lies in a raster that has no data enable.
struct PictureArea {
    Beam beam;
    Extent columns;
    Extent rows;
    Extent rowsBeforeVsync;
    int colourLag = 0;
    std::string note;
};

/// By the `likely` mode if its lines are as long, else by the nearest standard one, else by where
/// there is colour. Empty if the runs show too little.
std::optional<PictureArea> pictureAreaOf(WiredRuns runs, const std::optional<Mode>& likely);

/// The clocks from the first that is not black to the last.
Extent colourIn(const WiredRun& run);

} // namespace axv
