#pragma once

#include <atomic>

#include <gst/gst.h>

namespace axv::gst {

/// Tells the calls of GstBaseSrc's `unlock` and `unlock_stop` that belong to a flush from those
/// that belong to a pause.
///
/// GStreamer 1.28, unlike 1.22, unlocks a live source for a pause too, and undoes that later on the
/// streaming thread. Both calls are best ignored. If play resumes before create() has returned, the
/// base class takes the interruption for a flush and stops for good; and the late `unlock_stop` can
/// undo the `unlock` of a real flush, which then waits for ever.
class PauseUnlockFilter {
public:
    /// Whether this thread is taking the base class from PLAYING to PAUSED.
    void setPausing(bool pausing) { pauser_ = pausing ? g_thread_self() : nullptr; }

    bool admitsUnlock()
    {
        if (pauser_ == g_thread_self())
            return false;
        unlocker_ = g_thread_self();
        return true;
    }

    bool admitsUnlockStop(GstPad* pad)
    {
        GST_OBJECT_LOCK(pad);
        const GstTask* task = GST_PAD_TASK(pad);
        const bool isStreaming = task != nullptr && task->thread == g_thread_self();
        GST_OBJECT_UNLOCK(pad);
        GThread* self = g_thread_self();
        return unlocker_.compare_exchange_strong(self, nullptr) || !isStreaming;
    }

private:
    std::atomic<GThread*> pauser_ = nullptr;
    std::atomic<GThread*> unlocker_ = nullptr;
};

} // namespace axv::gst
