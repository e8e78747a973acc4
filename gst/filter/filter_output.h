#pragma once

#include <functional>
#include <memory>
#include <string>

#include "fpga/frames/settings.h"
#include "gst/buffers/buffer_maker.h"
#include "gst/filter/filter_queue.h"
#include "gst/filter/filter_reporter.h"
#include "gst/object/locked.h"

namespace axv::gst {

/// One run of frames from a filter's FrameSource to its source pad.
class FilterOutput {
public:
    /// What the element lends it.
    struct Context {
        GstPad* pad;
        FilterQueue& queue;
        FilterReporter& reporter;
        Waiter& inputWaiter;
        /// Sends on the faults that have been reported.
        std::function<void()> pushNotices;
        std::function<void(const char*)> logCopy;
    };

    FilterOutput(std::unique_ptr<FrameSource> source, const Settings& settings, Context context);
    ~FilterOutput();
    FilterOutput(const FilterOutput&) = delete;
    FilterOutput& operator=(const FilterOutput&) = delete;

    /// Before the first frame goes in.
    GstFlowReturn start(const VideoFormat& input, GstCaps* inputCaps);
    /// Waits for a frame and pushes it. GST_FLOW_CUSTOM_SUCCESS once the last has gone.
    GstFlowReturn pushNext();
    /// Ends a wait for one of downstream's buffers. From any thread.
    void interrupt();

private:
    GstFlowReturn negotiate();
    void startPool(GstCaps* caps);
    void stopPool();
    GstFlowReturn push(Ref<GstBuffer> buffer, const FrameInfo& info);
    uint64_t forgetFrames(uint64_t most);
    uint64_t fieldsPerBuffer() const;
    void reportMissing();

    Context context_;
    BufferMaker maker_;
    FaultPolicy onFault_;
    bool sendsAuxPackets_;

    VideoFormat input_;
    Ref<GstCaps> inputCaps_;
    Ref<GstCaps> caps_;
    std::string relabelling_; // The last warning of it.
    Locked<std::shared_ptr<GstBufferPool>> pool_;
    std::atomic<bool> interrupted_ = false;

    uint64_t framesOut_ = 0; // With those that were lost on the way.
    uint64_t settledDrops_;  // Those of the reporter whose frames have left the queue.
    uint64_t nextIndex_ = 0;
    GstClockTime nextTime_ = GST_CLOCK_TIME_NONE;
    bool discontinuous_ = false;
};

} // namespace axv::gst
