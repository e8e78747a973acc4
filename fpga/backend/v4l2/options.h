#pragma once

#include <chrono>
#include <optional>

#include "fpga/base/fraction.h"
#include "fpga/base/waiter.h"
#include "fpga/pattern/pattern_settings.h"
#include "fpga/stream/bus_format.h"

// The properties that this back end honours, as its openers hand them on.

namespace axv::v4l2 {

/// For the waits that must end even where the user has set no timeout.
inline constexpr Nanoseconds kUsualTimeout = std::chrono::seconds(2);

struct PortOptions {
    BusSettings bus;
    Timeout timeout;
};

struct SourceOptions {
    PortOptions port;
    /// Without one, a TPG on the way passes its input on, or else draws bars.
    std::optional<PatternSettings> pattern;
    bool verticalFlip = false;
};

} // namespace axv::v4l2
