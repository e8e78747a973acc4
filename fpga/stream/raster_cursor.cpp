#include "fpga/stream/raster_cursor.h"

namespace axv {

StreamEvent RasterCursor::event(std::span<const uint8_t> row) const
{
    if (span_ == line_.spanCount)
        return FrameEnd{};
    const RasterSpan& span = line_.spans[span_];
    return ClockedRun{span.active() ? row : std::span<const uint8_t>(), span.length, span.signals};
}

void RasterCursor::advance()
{
    if (++span_ < line_.spanCount + (line_.endsField ? 1 : 0))
        return;
    span_ = 0;
    ++lines_;
    lineIndex_ = lineIndex_ + 1 == raster_.lineCount() ? 0 : lineIndex_ + 1;
    line_ = raster_.line(lineIndex_);
}

} // namespace axv
