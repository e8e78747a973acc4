#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>

#include <gst/gst.h>

namespace axv::gst {

/// Holds each buffer of a live source until its time, and moves its timestamps to running time.
///
/// GstBaseSrc would do that too. But a pause makes it throw the waiting buffer away, and stop for
/// good if play resumes at once. Here the buffer sits out the pause, and then waits again on
/// whatever clock and base time the element has by then.
class ClockPacer {
public:
    /// For the streaming thread. GST_FLOW_FLUSHING if it is interrupted.
    GstFlowReturn hold(GstElement* element, GstBuffer* buffer);
    /// For a new stream, whose first buffer is due at once.
    void reset() { offset_.reset(); }

    // Any thread may call these.

    void setPaused(bool paused);
    void setInterrupted(bool interrupted);

private:
    void followRunningTime(const GstBuffer* buffer, GstClockTimeDiff now);
    void endWait();

    // The streaming thread's own.
    std::optional<GstClockTimeDiff> offset_;
    GstClockTime baseTime_ = 0;

    std::mutex mutex_;
    std::condition_variable changed_;
    GstClockID wait_ = nullptr;
    unsigned pauses_ = 0;
    unsigned pausesSeen_ = 0;
    bool paused_ = false;
    bool interrupted_ = false;
};

} // namespace axv::gst
