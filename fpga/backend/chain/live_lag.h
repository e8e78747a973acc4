#pragma once

#include <algorithm>
#include <optional>

#include "fpga/base/fraction.h"

namespace axv {

/// Keeps a live emulation level with the pipeline's clock. Its virtual time stands still while the
/// consumer is busy, whereas a real source would go on, and frames would be lost.
class LiveLag {
public:
    /// How many frames the one that is due at `due` has fallen behind; 0 while a real driver's
    /// buffers would have covered for it.
    uint64_t framesToSkip(Nanoseconds due, Nanoseconds period,
                          std::optional<Nanoseconds> runningTime)
    {
        constexpr Nanoseconds kLeastSlack = std::chrono::milliseconds(250);
        constexpr int kBufferedFrames = 4;
        if (!runningTime || period <= Nanoseconds::zero())
            return 0;
        if (!origin_)
            origin_ = *runningTime - due;
        const Nanoseconds lag = *runningTime - *origin_ - due;
        return lag > std::max(kLeastSlack, kBufferedFrames * period) ? lag / period : 0;
    }

private:
    std::optional<Nanoseconds> origin_;
};

} // namespace axv
