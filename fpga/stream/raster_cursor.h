#pragma once

#include <cstdint>
#include <span>

#include "fpga/stream/raster.h"
#include "fpga/stream/stream.h"

namespace axv {

/// Walks a raster for ever, as events: a ClockedRun for each span and FrameEnd after each field.
/// Nothing moves until advance(), so an event that was refused can be offered again.
class RasterCursor {
public:
    /// The raster counts clocks: see inClocks().
    explicit RasterCursor(const Raster& raster) : raster_(raster), line_(raster.line(0)) {}

    /// `row` is the data for the event if it is atRow().
    StreamEvent event(std::span<const uint8_t> row = {}) const;
    void advance();

    const Raster& raster() const { return raster_; }
    const RasterLine& line() const { return line_; }
    unsigned lineIndex() const { return lineIndex_; }
    /// The clocks of all the lines before this one.
    uint64_t lineStart() const { return lines_ * raster_.timing().htotal(); }
    uint64_t frame() const { return lines_ / raster_.lineCount(); }

    bool atLineStart() const { return span_ == 0; }
    bool atFieldStart() const { return span_ == 0 && line_.startsField; }
    bool atRow() const { return span_ < line_.spanCount && line_.spans[span_].active(); }

private:
    Raster raster_;
    RasterLine line_;
    unsigned lineIndex_ = 0;
    unsigned span_ = 0;
    uint64_t lines_ = 0;
};

} // namespace axv
