#pragma once

#include <optional>

#include "fpga/video/timing.h"

namespace axv::vtc {

/// What synthesis fixed.
struct Config {
    bool hasRegisters = true;
    bool hasGenerator = true;
    bool hasDetector = true;
    /// What the generator's registers hold after a reset, in clocks.
    std::optional<VideoTiming> builtIn;
    /// The most clocks a line and lines a field, where the counters are narrower than the
    /// registers.
    unsigned maxClocks = ~0U;
    unsigned maxLines = ~0U;
};

} // namespace axv::vtc
