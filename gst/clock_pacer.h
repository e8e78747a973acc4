#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include <gst/gst.h>

namespace axv::gst {

/// Holds each buffer of a live source until its time, and moves its timestamps to running time.
///
/// GstBaseSrc would do that too. But a pause makes it throw the waiting buffer away, and stop for
/// good if play resumes at once. Here a pause leaves the wait alone.
class ClockPacer {
public:
    /// For the streaming thread. GST_FLOW_FLUSHING if it is interrupted.
    GstFlowReturn hold(GstElement* element, GstBuffer* buffer);
    /// For a new stream, whose first buffer is due at once.
    void reset() { offset_.reset(); }

    // Any thread may call these.

    /// Running time may have jumped.
    void resumed() { resumed_ = true; }
    void setInterrupted(bool interrupted);

private:
    GstFlowReturn waitFor(GstClock* clock, GstClockTime time);

    std::optional<GstClockTimeDiff> offset_;
    std::atomic<bool> resumed_ = false;
    std::mutex mutex_;
    GstClockID wait_ = nullptr;
    bool interrupted_ = false;
};

} // namespace axv::gst
