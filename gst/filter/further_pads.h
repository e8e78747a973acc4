#pragma once

#include <condition_variable>
#include <map>
#include <mutex>

#include "gst/filter/filter_progress.h"

namespace axv::gst {

/// A filter's request pads, sink_1 and on. Frames are paired by their count, and not by time or by
/// when they arrive: each frame of the main pad waits for one of every other. A pad that has ended
/// repeats its last.
class FurtherPads {
public:
    /// `prepared` waits, if the calling thread may, for a run whose ports are known. It may be
    /// null.
    FurtherPads(GstElement* element, std::function<std::shared_ptr<FilterRun>()> prepared)
        : element_(element), prepared_(std::move(prepared))
    {
    }

    static void addTemplate(GstElementClass* klass);
    /// Null if that name is taken, or is no name of such a pad.
    GstPad* request(GstPadTemplate* pattern, const char* name);
    void release(GstPad* pad);

    /// On the main pad's thread, before each of its frames: gives `run` a frame of each pad.
    GstFlowReturn feed(FilterRun& run);
    /// The main pad is flushing, which ends the wait in feed().
    void setInterrupted(bool interrupted);
    /// The main pad's stream has ended, and so no more frames are wanted.
    void setFinished(bool finished);
    /// Sends an event from downstream to all the sink pads.
    gboolean sendUpstream(GstPad* srcPad, GstEvent* event);

private:
    struct Frame {
        Ref<GstBuffer> buffer;
        Ref<GstCaps> caps;
    };

    struct Input {
        GstPad* pad = nullptr;
        Ref<GstCaps> caps;
        Ref<GstCaps> wishes;
        Frame next;
        Frame last;
        bool isFlushing = false;
        bool hasEnded = false;
    };

    template <auto Method, typename Result, typename... Args>
    static Result onPad(GstPad* pad, GstObject* parent, Args... args) noexcept;
    gboolean activate(GstPad* pad, GstPadMode mode, gboolean active);
    GstFlowReturn chain(GstPad* pad, GstBuffer* buffer);
    gboolean event(GstPad* pad, GstEvent* event);
    gboolean query(GstPad* pad, GstQuery* query);

    Ref<GstCaps> wishesOf(GstPad* pad);
    /// Null once the pad has been released.
    Input* find(GstPad* pad);
    template <typename Change>
    void update(GstPad* pad, Change change);
    bool allHaveAFrame() const;
    GstFlowReturn takeNext(unsigned& number, Frame& frame);

    GstElement* element_;
    std::function<std::shared_ptr<FilterRun>()> prepared_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::map<unsigned, Input> inputs_;
    bool isInterrupted_ = false;
    bool isFinished_ = false;
    unsigned seeks_ = 0; // That are on their way upstream.
};

} // namespace axv::gst
