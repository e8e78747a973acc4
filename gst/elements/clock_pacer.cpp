#include "gst/elements/clock_pacer.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "gst/object/ref.h"

namespace axv::gst {

GstFlowReturn ClockPacer::hold(GstElement* element, GstBuffer* buffer)
{
    if (!GST_BUFFER_PTS_IS_VALID(buffer))
        return GST_FLOW_OK;

    std::unique_lock lock(mutex_);
    for (bool isDue = false; !isDue;) {
        changed_.wait(lock, [this] { return interrupted_ || !paused_; });
        if (interrupted_)
            return GST_FLOW_FLUSHING;
        const bool resumed = std::exchange(pausesSeen_, pauses_) != pauses_;
        lock.unlock();

        const Ref<GstClock> clock(gst_element_get_clock(element));
        if (!clock)
            return GST_FLOW_OK;
        const GstClockTime baseTime = gst_element_get_base_time(element);
        if (std::exchange(baseTime_, baseTime) != baseTime || resumed || !offset_)
            followRunningTime(buffer, GST_CLOCK_DIFF(baseTime, gst_clock_get_time(clock.get())));
        const std::unique_ptr<void, decltype(&gst_clock_id_unref)> wait(
            gst_clock_new_single_shot_id(clock.get(),
                                         baseTime + GST_BUFFER_PTS(buffer) + offset_.value_or(0)),
            gst_clock_id_unref);

        lock.lock();
        if (interrupted_ || pauses_ != pausesSeen_)
            continue;
        wait_ = wait.get();
        lock.unlock();
        isDue = gst_clock_id_wait(wait.get(), nullptr) != GST_CLOCK_UNSCHEDULED;
        lock.lock();
        wait_ = nullptr;
    }

    GST_BUFFER_PTS(buffer) += offset_.value_or(0);
    if (GST_BUFFER_DTS_IS_VALID(buffer))
        GST_BUFFER_DTS(buffer) += offset_.value_or(0);
    return GST_FLOW_OK;
}

/// Makes `buffer` due `now`, unless running time has gone on from where it stood.
void ClockPacer::followRunningTime(const GstBuffer* buffer, GstClockTimeDiff now)
{
    // A pipeline stops running time before its sources, so a few frames may be ahead of that.
    const GstClockTime mostAhead =
        GST_SECOND + (GST_BUFFER_DURATION_IS_VALID(buffer) ? GST_BUFFER_DURATION(buffer) : 0);
    // A base time may lie in the future, but no timestamp is negative.
    const GstClockTimeDiff dueNow =
        std::max<GstClockTimeDiff>(now, 0) - static_cast<GstClockTimeDiff>(GST_BUFFER_PTS(buffer));
    if (!offset_ || *offset_ < dueNow || static_cast<GstClockTime>(*offset_ - dueNow) > mostAhead)
        offset_ = dueNow;
}

void ClockPacer::setPaused(bool paused)
{
    const std::lock_guard lock(mutex_);
    paused_ = paused;
    ++pauses_;
    endWait();
}

void ClockPacer::setInterrupted(bool interrupted)
{
    const std::lock_guard lock(mutex_);
    interrupted_ = interrupted;
    if (interrupted)
        endWait();
}

void ClockPacer::endWait()
{
    if (wait_ != nullptr)
        gst_clock_id_unschedule(wait_);
    changed_.notify_all();
}

} // namespace axv::gst
