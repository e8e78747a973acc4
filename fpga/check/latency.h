#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>

#include "fpga/check/report.h"

namespace axv {

/// When each of the latest frames was stamped. Any checker in the process can find it, since a
/// frame that goes out through a cable comes back with nothing but its pixels.
class StampLog {
public:
    using Clock = std::chrono::steady_clock;

    /// It can be found for as long as the result lives.
    static std::shared_ptr<StampLog> open();
    /// The log with that id; for 0, the only one in the process. Null if there is no such log.
    static std::shared_ptr<const StampLog> find(uint64_t id);

    uint64_t id() const { return id_; }

    /// Of the pictures that are stamped; 0 before the first.
    unsigned width() const { return width_; }
    void setWidth(unsigned width) { width_ = width; }

    void record(uint64_t frame, Clock::time_point time);
    /// Empty if no recent frame has that stamp.
    std::optional<Clock::time_point> timeOf(uint32_t stamp) const;

private:
    struct Entry {
        std::optional<uint32_t> stamp;
        Clock::time_point time;
    };

    uint64_t id_ = 0;
    std::atomic<unsigned> width_ = 0;
    mutable std::mutex mutex_;
    std::array<Entry, 4096> entries_{};
};

/// Sums up any number of latencies in fixed memory. The median is good to 1%.
class LatencyMeter {
public:
    void add(Nanoseconds latency);
    std::optional<LatencySummary> summary() const;

private:
    static constexpr unsigned kStepBits = 6;

    LatencySummary summary_;
    std::array<uint64_t, 64 << kStepBits> counts_{}; // 64 steps to each doubling.
};

} // namespace axv
