#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <vector>

#include "fpga/stream/stream.h"

namespace axv {

/// A sample, cycle or time, in the unit of whoever supplies the cycles.
using Moment = int64_t;
/// "sample 12", "340 ns": where to look in a waveform viewer.
using MomentNamer = std::function<std::string(Moment)>;

/// When an event's first and last cycles were.
struct TimeSpan {
    Moment first = 0;
    Moment last = 0;
};

/// Takes what has been made of single clock cycles. A run's data is not kept.
class TimedEventSink {
public:
    virtual ~TimedEventSink() = default;
    virtual void take(const StreamEvent& event, TimeSpan seen) = 0;
};

/// The data of the cycles in a run that is still open.
class CycleRun {
public:
    explicit CycleRun(size_t cycleBytes) : cycleBytes_(cycleBytes) {}

    void add(const uint8_t* data, Moment at)
    {
        if (size_ + cycleBytes_ > data_.size())
            data_.resize(2 * (size_ + cycleBytes_));
        std::memcpy(data_.data() + size_, data, cycleBytes_);
        seen_ = {count_ == 0 ? at : seen_.first, at};
        size_ += cycleBytes_;
        ++count_;
    }
    void clear() { size_ = count_ = 0; }

    size_t count() const { return count_; }
    bool isFull() const { return size_ >= kMostBytes; }
    std::span<const uint8_t> data() const { return {data_.data(), size_}; }
    TimeSpan seen() const { return seen_; }

private:
    static constexpr size_t kMostBytes = size_t{64} << 10;

    size_t cycleBytes_;
    std::vector<uint8_t> data_;
    size_t size_ = 0;
    size_t count_ = 0;
    TimeSpan seen_;
};

} // namespace axv
