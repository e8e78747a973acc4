#pragma once

#include <array>
#include <optional>

#include "fpga/base/fraction.h"

namespace axv::v4l2 {

/// Learns a stream's pace from its timestamps. Xilinx's driver knows no rate, and its sequence
/// numbers hide lost frames.
class Cadence {
public:
    /// The time between two buffers that followed each other.
    void note(Nanoseconds gap);
    /// The median of the last few gaps, so that neither losses nor jitter move it; zero at first.
    Nanoseconds interval() const { return interval_; }
    /// It rests on as many gaps as it ever will.
    bool isSettled() const { return count_ >= gaps_.size(); }

private:
    std::array<Nanoseconds, 15> gaps_{};
    uint64_t count_ = 0;
    Nanoseconds interval_{};
};

/// How many frames are missing between two that are `gap` apart; 0 for an unknown `interval`.
uint64_t framesMissing(Nanoseconds gap, Nanoseconds interval);

/// Picks frames from a generator that runs faster than is wanted, so that they average a period.
class Thinner {
public:
    /// Frames come every `interval`, and one is wanted every `period`. Either may be zero.
    bool keeps(Nanoseconds time, Nanoseconds interval, Nanoseconds period);
    static bool thins(Nanoseconds interval, Nanoseconds period);

private:
    std::optional<Nanoseconds> due_;
};

} // namespace axv::v4l2
