#pragma once

#include <cstdint>
#include <deque>
#include <mutex>

#include "fpga/base/waiter.h"
#include "gst/object/ref.h"

namespace axv::gst {

/// GST_EVENT_IS_STICKY() and its like mix two enumerations, which C++20 deprecates.
inline bool hasTypeFlag(const GstEvent* event, GstEventTypeFlags flag)
{
    return (gst_event_type_get_flags(GST_EVENT_TYPE(event)) & flag) != 0;
}

/// What waits beside the user's IP while the pixels are inside it: each frame's times, flags and
/// metas, and the events between the frames. The input's thread adds, and the output's takes.
class FilterQueue {
public:
    /// `output` is kept paused while no frame is on its way.
    explicit FilterQueue(Waiter& output) : output_(output) {}

    /// Keeps no hold on the buffer's memory. If it is `cropped`, only that part goes into the IP.
    void addFrame(GstBuffer* buffer, bool cropped);
    /// Gives the event back if nothing is ahead of it, and it need not wait for caps.
    Ref<GstEvent> addEvent(Ref<GstEvent> event, bool waitsForCaps);
    /// No more frames will be added, so the output is to time out even if none is on its way.
    void close();

    /// Pushes the events that come before the next frame.
    void pushEvents(GstPad* pad);
    /// Of those, only STREAM_START, which has to come before caps.
    void pushStreamStart(GstPad* pad);
    /// A buffer without memory for the oldest frame, once pushEvents() has run. Null if none.
    Ref<GstBuffer> oldestFrame();
    /// It has gone downstream, or is lost.
    void removeFrame();
    uint64_t frames() const;

    /// Those that will never come out. The events stay.
    void dropFrames();
    /// Keeps only the sticky events that outlast a flush.
    void flush();
    void clear();

private:
    struct Entry {
        Ref<GstBuffer> frame;
        Ref<GstEvent> event;
    };

    void updatePause() { output_.setPaused(frames_ == 0 && !closed_); }

    Waiter& output_;
    mutable std::mutex mutex_;
    std::deque<Entry> entries_;
    uint64_t frames_ = 0;
    bool closed_ = false;
};

/// What of a frame that went in still describes the one that came out.
struct Unchanged {
    bool size = false;
    bool scan = false;
    bool auxPackets = false; // They did not travel through the IP.
};

/// Gives `buffer` the times of `original`, and those of its flags and metas that still hold.
void inherit(GstBuffer* buffer, GstBuffer* original, Unchanged unchanged);

} // namespace axv::gst
