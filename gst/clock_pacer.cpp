#include "gst/clock_pacer.h"

#include <memory>

#include "gst/ref.h"

namespace axv::gst {

GstFlowReturn ClockPacer::hold(GstElement* element, GstBuffer* buffer)
{
    const Ref<GstClock> clock(gst_element_get_clock(element));
    if (!clock || !GST_BUFFER_PTS_IS_VALID(buffer))
        return GST_FLOW_OK;

    const bool resumed = resumed_.exchange(false);
    const GstClockTime baseTime = gst_element_get_base_time(element);
    const GstClockTimeDiff dueNow =
        GST_CLOCK_DIFF(baseTime + GST_BUFFER_PTS(buffer), gst_clock_get_time(clock.get()));
    // The buffer that waited through a pause left early, so this one may be two frames ahead.
    const GstClockTimeDiff mostAhead =
        GST_BUFFER_DURATION_IS_VALID(buffer) ? 2 * GST_BUFFER_DURATION(buffer) : 0;
    if (!offset_ || (resumed && (*offset_ < dueNow || *offset_ > dueNow + mostAhead)))
        offset_ = dueNow;

    GST_BUFFER_PTS(buffer) += *offset_;
    if (GST_BUFFER_DTS_IS_VALID(buffer))
        GST_BUFFER_DTS(buffer) += *offset_;
    return waitFor(clock.get(), baseTime + GST_BUFFER_PTS(buffer));
}

void ClockPacer::setInterrupted(bool interrupted)
{
    const std::lock_guard lock(mutex_);
    interrupted_ = interrupted;
    if (interrupted && wait_ != nullptr)
        gst_clock_id_unschedule(wait_);
}

GstFlowReturn ClockPacer::waitFor(GstClock* clock, GstClockTime time)
{
    const std::unique_ptr<void, decltype(&gst_clock_id_unref)> wait(
        gst_clock_new_single_shot_id(clock, time), gst_clock_id_unref);
    std::unique_lock lock(mutex_);
    if (interrupted_)
        return GST_FLOW_FLUSHING;
    wait_ = wait.get();
    lock.unlock();
    const GstClockReturn result = gst_clock_id_wait(wait.get(), nullptr);
    lock.lock();
    wait_ = nullptr;
    return result == GST_CLOCK_UNSCHEDULED ? GST_FLOW_FLUSHING : GST_FLOW_OK;
}

} // namespace axv::gst
