#pragma once

#include <cstdint>
#include <optional>

#include "fpga/stream/fault.h"

namespace axv {

/// The frames at the start of a run that may be lost or wrong.
class WarmUp {
public:
    explicit WarmUp(uint64_t frames) : frames_(frames), isOver_(frames == 0) {}

    /// Whether a fault from upstream concerns nothing but these frames.
    bool excuses(const Fault& fault) const;

    /// Whether the frame that has arrived is one of them. `first` is the number that the video
    /// starts with, if that is known. Hardware may show `stale` frames with any stamp before it.
    bool takes(std::optional<uint64_t> stamp, std::optional<uint64_t> first, bool stale);
    /// The first stamp that must not be missing, of video that starts with `first`.
    uint64_t firstDue(uint64_t first) const { return first + frames_ + beyond_; }

private:
    uint64_t frames_;
    bool isOver_;
    uint64_t taken_ = 0;
    uint64_t beyond_ = 0; // Later frames that came in order while it was taking any.
};

} // namespace axv
