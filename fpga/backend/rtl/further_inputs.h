#pragma once

#include <map>
#include <memory>

#include "fpga/backend/rtl/rtl_run.h"
#include "fpga/frames/frame_sink.h"

namespace axv {

/// The video for a design's inputs besides the main one. Each frame waits here, and goes to the
/// simulator just before the main input's.
class FurtherInputs {
public:
    explicit FurtherInputs(RtlRun& run) : run_(run) {}

    /// Throws if the design has no input for that pad. The sink shares the ownership of `self`.
    static std::unique_ptr<FrameSink> open(std::shared_ptr<FurtherInputs> self, unsigned pad);

    /// Throws if the design has several inputs alike, and only one has ever had a frame.
    Flow send(Waiter& waiter);

private:
    class Sink;

    RtlRun& run_;
    std::map<uint32_t, std::vector<uint8_t>> waiting_; // By agent.
};

} // namespace axv
