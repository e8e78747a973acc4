#pragma once

#include <cstdint>
#include <optional>

#include "fpga/check/report.h"

namespace axv {

/// When a frame was, in the pipeline's running time, which stands still in a pause.
struct FrameTimes {
    std::optional<Nanoseconds> timestamp;
    std::optional<Nanoseconds> arrival;  // Only from a live source.
    std::optional<Nanoseconds> asMarked; // The timestamp as the buffer has it.
};

/// Judges the times of frames against the rate in the caps.
class TimingWatch {
public:
    explicit TimingWatch(double maxJitterMs) : limit_(maxJitterMs) {}

    /// Throws if the rate is variable.
    void setRate(Fraction rate);
    /// After a seek.
    void restart();

    /// Frames in a row that are off get one fault. Throws if the frame has no time.
    std::optional<Fault> watch(uint64_t frame, const FrameTimes& times);
    /// Empty until there have been two frames.
    std::optional<TimingSummary> summary() const;

private:
    /// Timestamps, or arrivals. In milliseconds.
    struct Series {
        std::optional<Nanoseconds> last;
        // How far the frames have fallen behind the rate and run ahead of it, beyond its leeway.
        double behind = 0;
        double ahead = 0;
        bool hasWrongRate = false;
        uint64_t intervals = 0;
        double elapsed = 0;
    };

    std::optional<Fault> add(Series& series, std::optional<Nanoseconds> time, const char* what);

    double limit_;
    double period_ = 0;
    uint64_t frames_ = 0; // Since the start or a seek.
    Series timestamps_;
    Series arrivals_;
    bool wasOff_ = false;
    double greatestJitter_ = 0;
};

/// The fault of a frame that took longer than `limitMs`, if it did.
std::optional<Fault> latencyFault(uint64_t frame, Nanoseconds latency, double limitMs);

} // namespace axv
