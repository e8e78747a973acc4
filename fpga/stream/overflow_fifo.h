#pragma once

#include <chrono>
#include <memory>

#include "fpga/stream/event_queue.h"

namespace axv {

/// A transmitter without TREADY, in front of a receiver that may not keep up.
///
/// A sender in software is ahead of its raster by up to a field, so a receiver may hold each field
/// back for that long, and for as long as the FIFO lasts. Then the FIFO overflows, and the rest of
/// the field is lost behind a Gap.
class OverflowFifo : public StreamSink {
public:
    /// The timeout that `output` must have.
    static constexpr std::chrono::milliseconds kSlice{1};

    /// `slack` is that time, which the owner keeps up to date. Only End waits for `timeout`.
    OverflowFifo(std::unique_ptr<StreamSink> output, const Nanoseconds& slack, Timeout timeout,
                 Reporter& reporter)
        : output_(std::move(output)), slack_(slack), timeout_(timeout), reporter_(reporter)
    {
    }

    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override { return output_->whyBlocked(); }

private:
    Flow offer(const StreamEvent& event, Timeout limit);
    void overflow();
    void keep(const StreamEvent& event);

    std::unique_ptr<StreamSink> output_;
    const Nanoseconds& slack_;
    Timeout timeout_;
    Reporter& reporter_;

    uint64_t fields_ = 0;
    Nanoseconds waited_{}; // In this field.
    bool overflowed_ = false;
    EventQueue kept_; // What must not be lost with the video around it.
    bool gapIsKept_ = false;
};

} // namespace axv
