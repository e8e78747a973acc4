#pragma once

#include <memory>

#include "fpga/backend/frame_sink.h"
#include "fpga/backend/frame_source.h"
#include "fpga/backend/settings.h"

namespace axv {

/// The two ends of the user's IP, which need not give one frame out for each frame in. Each end
/// is called by a thread of its own, and may be destroyed before the other.
struct FrameFilter {
    std::unique_ptr<FrameSink> input;
    std::unique_ptr<FrameSource> output;
};

/// Each end waits on its own Waiter.
struct FilterHosts {
    Host input;
    Host output;
};

} // namespace axv
