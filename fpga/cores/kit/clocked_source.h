#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "fpga/cores/kit/scheduler.h"
#include "fpga/stream/raster_cursor.h"

namespace axv {

/// What is at the far end of a video cable: a raster in virtual time, a line a step.
class ClockedSource : public Model {
public:
    /// The TDATA of a row of a field's picture, valid until the next call; empty for all zeros.
    /// Frames count from the latest plug().
    using Rows =
        std::function<std::span<const uint8_t>(uint64_t frame, unsigned field, unsigned row)>;

    explicit ClockedSource(Scheduler& scheduler) : Model(scheduler), output_(scheduler) {}

    StreamOutput& output() { return output_; }

    /// Starts on the first line of a frame, at once, whatever was being sent. `timing` counts
    /// pixels and has a clock. Throws if it is not whole clocks of the description's bus.
    void plug(StreamDescription description, const VideoTiming& timing, Rows rows,
              const RasterSignals& signals = {});
    /// The clock stops.
    void unplug() { cursor_.reset(); }

    Nanoseconds nextWork() const override;
    void step() override;

private:
    StreamOutput output_;
    std::shared_ptr<const StreamDescription> undescribed_;
    std::optional<RasterCursor> cursor_;
    Rows rows_;
    VideoTiming timing_;
    Nanoseconds origin_{};
    uint64_t lines_ = 0;
};

} // namespace axv
