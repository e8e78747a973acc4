#pragma once

#include <chrono>
#include <deque>
#include <optional>
#include <string>

#include "fpga/backend/rtl/raster_output.h"
#include "fpga/backend/rtl/rtl_run.h"
#include "fpga/backend/rtl/watchdog.h"
#include "fpga/frames/element_services.h"
#include "fpga/stream/event_queue.h"
#include "fpga/stream/stream.h"

namespace axv {

/// The output of a simulated design. It reports a design that stops or fails, and then throws.
///
/// A filter's silence is no fault while it waits for input. So next() times out only in the short
/// wait with which a reader makes sure that a frame has ended.
class SimulatedStream : public StreamSource {
public:
    SimulatedStream(RtlRun& session, StreamDescription description, ElementServices services);

    Flow next(StreamEvent& event, Timeout timeout) override;

    /// For a generator, which stands still after each Message::Generate until `resume` sends the
    /// next. `endsFrames`: that is a frame's end, of which a reader need make no surer.
    void resumeWith(std::function<Flow()> resume, bool endsFrames);
    /// For a thread that both gives commands and reads. What comes out before the answer goes to
    /// `meanwhile`, or else waits for next(). Flow::End if the design has finished.
    Flow awaitAnswer(const std::function<void(const StreamEvent&)>& meanwhile = {});

private:
    using Clock = std::chrono::steady_clock;

    bool take(const Simulator::Received& message, StreamEvent& event);
    bool nextOfRaster(StreamEvent& event);
    Fault judgeHandshake(std::span<const uint8_t> body) const;
    void takeEnding(harness::Ending ending);
    Flow wait(Timeout timeout);
    void passOnPrinted(bool all);
    Fault assertion(const std::string& what);
    [[noreturn]] void fail();

    RtlRun& run_;
    Simulator& simulator_;
    ElementServices services_;
    Watchdog watchdog_;
    std::shared_ptr<const StreamDescription> description_;
    size_t beatBytes_;
    std::optional<RasterOutput> raster_;
    bool rasterHasEnded_ = false;

    std::function<Flow()> resume_;
    bool pauseEndsFrame_ = false;
    bool isPaused_ = false;
    EventQueue backlog_;

    bool described_ = false;
    bool startIsDue_;
    bool settled_ = false;
    bool brokenOff_ = false;
    bool ending_ = false;
    bool ended_ = false;
    std::optional<Fault> failure_;
    std::deque<std::string> complaints_; // The last errors that the design printed.
};

} // namespace axv
