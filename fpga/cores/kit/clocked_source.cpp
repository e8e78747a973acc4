#include "fpga/cores/kit/clocked_source.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"

namespace axv {

void ClockedSource::plug(StreamDescription description, const VideoTiming& timing, Rows rows,
                         const RasterSignals& signals)
{
    if (timing.pixelClockHz == 0)
        throw Error(ErrorKind::Settings, "A video source needs a timing with a pixel clock.");
    cursor_.emplace(
        Raster(inClocks(timing, std::max(description.bus.pixelsPerClock, 1U)), signals));
    description.bus.protocol = Protocol::Clocked;
    undescribed_ = std::make_shared<const StreamDescription>(std::move(description));
    rows_ = std::move(rows);
    timing_ = timing;
    origin_ = scheduler().now();
    lines_ = 0;
}

Nanoseconds ClockedSource::nextWork() const
{
    if (!cursor_ || output_.stalled())
        return kNever;
    return origin_ + timing_.duration(lines_ * timing_.htotal());
}

void ClockedSource::step()
{
    if (undescribed_ && !output_.put(Describe{undescribed_}))
        return;
    undescribed_.reset();
    do {
        const RasterLine& line = cursor_->line();
        std::span<const uint8_t> row;
        if (cursor_->atRow())
            row = rows_(cursor_->frame(), line.field, *line.row);
        if (!output_.put(cursor_->event(row)))
            return;
        cursor_->advance();
    } while (!cursor_->atLineStart());
    ++lines_;
}

} // namespace axv
