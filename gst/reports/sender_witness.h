#pragma once

#include <memory>

#include <gst/base/gstbasesink.h>

#include "gst/reports/element_reporter.h"
#include "gst/reports/error_watch.h"
#include "gst/reports/foreign_watch.h"

namespace axv::gst {

/// Tells checkers beyond a link what only the sender's side can know: which elements are there,
/// what they or the sink lost, and whether an error ended the video. For the streaming thread.
class SenderWitness {
public:
    /// A protocol that `carriesFlag` says by itself that a frame is damaged.
    SenderWitness(GstBaseSink* sink, ElementReporter& reporter, bool carriesFlag);
    ~SenderWitness();
    SenderWitness(const SenderWitness&) = delete;
    SenderWitness& operator=(const SenderWitness&) = delete;

    /// The base class counts late frames from 0 again.
    void noteFlush() { lateFrames_ = 0; }
    /// The sink and the elements before it, at a start or after a flush.
    std::shared_ptr<const Witnesses> gather();
    /// One from upstream is being passed on.
    void noteFault() { followsFault_ = hasFaulted_ = true; }
    /// Before the frame is sent.
    void noteFrame(const GstBuffer* buffer);
    void noteEnd();

private:
    void tell(const Fault& fault);
    void tellOfLateFrames();
    void tellForeignNews(bool betweenFrames);

    GstBaseSink* sink_;
    ElementReporter& reporter_;
    bool carriesFlag_;
    ErrorWatch errors_;
    ForeignWatch foreign_;
    gulong probe_;
    unsigned arrivals_ = 0; // Since the last frame that was sent.
    uint64_t lateFrames_ = 0;
    bool hadFrame_ = false; // Since gather().
    bool followsFault_ = false;
    bool hasFaulted_ = false;
};

} // namespace axv::gst
