#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "fpga/stream/fault.h"
#include "fpga/stream/raster.h"

namespace axv {

/// As much of a line's timing as has been seen. A capture of a few lines gives this much.
struct LineTiming {
    std::optional<unsigned> active;
    std::optional<unsigned> total;
    std::optional<unsigned> front;
    std::optional<unsigned> sync;

    bool operator==(const LineTiming&) const = default;
};

/// Measures a timing from control signals that start anywhere in the raster.
///
/// It needs data enable, active high, and vsync or vblank. A sync or blank is idle during active
/// video, which gives its polarity. A field runs from one picture's first pixel to the next's, and
/// two fields in a row that agree make a timing. Lengths keep the unit that they come in.
class RasterMeter {
public:
    /// Takes the next span. Returns the first fault of each field, without a frame number:
    /// `raster` if its lines disagree, `lock-lost` if it departs from timing(). Either voids that.
    std::optional<Fault> add(uint64_t length, uint8_t signals);

    /// For a recording too short to have given a timing: if it is whole lines long, takes it for
    /// one whole frame, whose end joins its start. Nothing may be added afterwards.
    void closeLoop();

    /// Without a pixel clock, and with vsync on line 1: the signals tell neither.
    const std::optional<VideoTiming>& timing() const { return timing_; }
    /// Which signals move, and the blanks' polarities. Valid with timing().
    RasterSignals signals() const;
    /// The whole frames in a row that have had timing().
    unsigned stableFrames() const { return timing_ ? stableFields_ / timing_->fields() : 0; }
    /// Which field the latest picture is, if timing() is interlaced.
    std::optional<unsigned> field() const;

    /// The pictures that have started after a vertical sync or blank.
    uint64_t pictures() const { return pictures_; }
    /// Of the latest picture, so far.
    const LineTiming& line() const { return current_.line; }
    unsigned rows() const { return current_.rows; }
    /// Whether vsync or vblank has moved since the latest picture began.
    bool inVerticalBlanking() const { return current_.ended; }
    /// The same, or whether the next row is overdue.
    bool pictureHasEnded() const;

private:
    /// A picture and the blanking after it, as they come.
    struct Progress {
        uint64_t start = 0;
        LineTiming line;
        unsigned rows = 0;
        std::array<uint64_t, 2> vsyncEdges{};
        unsigned vsyncEdgeCount = 0;
        uint8_t idle = 0;
        bool whole = false; // Its start was seen.
        bool ended = false;
        bool faulted = false;
        bool irregular = false;
    };
    /// The same, finished.
    struct FieldShape {
        unsigned width = 0;
        unsigned rows = 0;
        Blanking horizontal;
        FieldBlanking following;
        uint8_t idle = 0; // All signals during active video, the field signal too.

        bool operator==(const FieldShape&) const = default;
    };
    using LineValue = std::optional<unsigned> LineTiming::*;

    void takeEdges(uint8_t signals);
    void takeHorizontalEdges(uint8_t changed, uint8_t signals);
    void takeVerticalEdges(uint8_t changed);
    void startRow();
    void endRow();
    void note(LineValue value, uint64_t length, const char* what);
    void finishField(uint64_t end);
    std::optional<FieldShape> shapeOf(const Progress& field, uint64_t end) const;
    void pairUp(const FieldShape& earlier, const FieldShape& later);
    void adopt(const FieldShape& first, const FieldShape* second);
    void checkOverdue();
    void report(Fault fault);

    uint64_t now_ = 0;
    uint8_t levels_ = 0;
    uint8_t moved_ = 0;
    std::optional<uint64_t> rowStart_;
    std::optional<uint64_t> rowEnd_;                     // Until the hsync after it.
    std::array<std::optional<uint64_t>, 2> pulseStarts_; // Of hsync and hblank.
    unsigned pulsesSinceRow_ = 0;
    uint64_t pictures_ = 0;
    Progress current_;
    Progress leadIn_; // What came before the first picture.
    uint64_t firstPicture_ = 0;

    std::optional<FieldShape> previous_;
    std::array<FieldShape, 2> shapes_{}; // Of timing_.
    unsigned field_ = 0;
    unsigned stableFields_ = 0;
    LineTiming lockedLine_;
    std::optional<VideoTiming> timing_;
    std::optional<Fault> fault_;
};

} // namespace axv
