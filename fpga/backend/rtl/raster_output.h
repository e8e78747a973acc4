#pragma once

#include <deque>
#include <optional>

#include "fpga/backend/rtl/binding.h"
#include "fpga/backend/rtl/fault_tracer.h"
#include "fpga/stream/event_queue.h"
#include "fpga/stream/raster_meter.h"
#include "fpga/stream/wires/raster_adapter.h"
#include "fpga/video/modes.h"

namespace axv {

/// Makes plain clocked video of a design's output, as of a capture, and says what its timing is.
class RasterOutput : private TimedEventSink {
public:
    RasterOutput(const Binding& binding, const RunFacts& run, Reporter& reporter,
                 FaultTracer& tracer);

    void add(const harness::WiredClocks& clocks, std::span<const uint8_t> data);
    /// Gives up what it has held back.
    void finish();
    /// False if no event is ready.
    bool next(StreamEvent& event);

private:
    void take(const StreamEvent& event, TimeSpan seen) override;
    void traceBursts(const Run& line, TimeSpan seen);
    void review();

    RasterAdapter::Wires wires_;
    bool followsInput_;            // So its timing is ours, and needs no naming.
    std::optional<Mode> intended_; // Any difference from it is a fault.
    Reporter& reporter_;
    FaultTracer& tracer_;
    std::deque<harness::WiredClocks> untraced_;
    RasterAdapter adapter_;
    EventQueue events_;
    RasterMeter meter_;
    RasterSurvey survey_;
    size_t notesTold_ = 0;
    bool isReviewed_ = false;
};

} // namespace axv
