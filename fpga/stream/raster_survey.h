#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "fpga/stream/stream.h"
#include "fpga/video/timing.h"

namespace axv {

/// What is known of a line, in pixels, or of a frame, in lines.
struct SeenAxis {
    std::optional<unsigned> active;
    std::optional<unsigned> front;
    std::optional<unsigned> sync;
    std::optional<unsigned> back;
    std::optional<unsigned> total;
    std::optional<Polarity> polarity; // Of the sync.
};

/// As much of a timing as a capture shows.
struct SeenTiming {
    SeenAxis line;
    SeenAxis frame;          // Its porches and sync are the first field's.
    unsigned leastWidth = 0; // The longest stretch of data enable, whole or cut.
    std::optional<bool> interlaced;
    /// The pixels by which vsync turns after the nearest leading edge of hsync.
    std::optional<int> vsyncOffset;

    static SeenTiming of(const VideoTiming& timing);
    /// With every horizontal value times `pixels` over `clocks`.
    SeenTiming scaled(unsigned pixels, unsigned clocks) const;
};

/// Measures whatever lies between two edges in windows of a raster, and nothing that they cut off.
/// Unlike RasterMeter it judges nothing, and needs neither data enable nor a whole line.
class RasterSurvey {
public:
    void add(uint64_t length, uint8_t signals);
    /// The window ends here.
    void gap();

    SeenTiming timing() const;
    /// Of data enable, a sync or a blank, in this window.
    uint64_t edges(ClockedSignal signal) const { return traceOf(signal).edges; }
    /// The longest that such a signal has kept its level.
    uint64_t longestRest(ClockedSignal signal) const;

private:
    /// The value that most measurements had, if most had one.
    struct Vote {
        void add(uint64_t length);

        std::optional<unsigned> value;
        uint64_t lead = 0;
    };
    /// One signal. The arrays are by level.
    struct Trace {
        void turn(bool level, uint64_t now);
        /// The level of its pulses, if their length tells.
        std::optional<bool> shorterLevel() const;

        uint64_t edges = 0;
        uint64_t since = 0;
        std::array<std::optional<uint64_t>, 2> began;
        std::array<Vote, 2> phases;
        std::array<Vote, 2> periods;
        std::array<uint64_t, 2> longest{};
    };
    static constexpr std::array kTraced{kDataEnable, kHsync, kVsync, kHblank, kVblank};

    const Trace& traceOf(ClockedSignal signal) const;
    void takeEdges(uint8_t signals);
    std::optional<bool> pulseLevel(ClockedSignal sync) const;
    std::optional<unsigned> lineTotal() const;
    void addVertical(SeenTiming& seen) const;

    uint64_t now_ = 0;
    std::optional<uint8_t> levels_;
    std::optional<uint8_t> idle_; // The levels during active video.
    std::array<Trace, kTraced.size()> traces_;
    std::optional<uint64_t> rowEnd_;    // Until the hsync after it.
    std::optional<uint64_t> hsyncEdge_; // Until the row after it.
    Vote front_;
    Vote back_;
    Vote rowPeriod_; // With no vertical edge in it.
    uint64_t verticalEdge_ = 0;
    /// From an edge of hsync, by its level, to the latest edge of vsync.
    std::array<std::optional<int64_t>, 2> vsyncAfter_;
};

} // namespace axv
