#include "gst/reports/leak_meter.h"

#include <algorithm>
#include <atomic>
#include <functional>
#include <string_view>

#include "gst/reports/upstream.h"

namespace axv::gst {

namespace {

constexpr int kBuffersAndEvents = GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |
                                  GST_PAD_PROBE_TYPE_EVENT_FLUSH;

int64_t levelOf(GstElement* queue)
{
    guint buffers = 0;
    g_object_get(queue, "current-level-buffers", &buffers, nullptr);
    return buffers;
}

bool carriesPictures(GstPad* pad)
{
    const Ref<GstCaps> caps(gst_pad_get_current_caps(pad));
    if (!caps || gst_caps_get_size(caps.get()) == 0)
        return false;
    const std::string_view type = gst_structure_get_name(gst_caps_get_structure(caps.get(), 0));
    return type.starts_with("video/") || type.starts_with("image/");
}

bool isEventOfType(GstPadProbeInfo* info, GstEventType type)
{
    return GST_IS_EVENT(info->data) && GST_EVENT_TYPE(info->data) == type;
}

Ref<GstPad> padOf(GstElement* queue, const char* name)
{
    return Ref<GstPad>(gst_element_get_static_pad(queue, name));
}

} // namespace

struct LeakMeter::Counts {
    GstPadProbeReturn enter(GstPad* pad, GstPadProbeInfo* info)
    {
        if (GST_IS_BUFFER(info->data)) {
            ++unaccounted;
            breaks += GST_BUFFER_IS_DISCONT(info->data) ? 1 : 0;
        } else if (isEventOfType(info, GST_EVENT_EOS)) {
            GstElement* queue = GST_PAD_PARENT(pad);
            endsEmpty = levelOf(queue) == 0 && isWanted(padOf(queue, "src").get());
            hasEnded = true;
        } else if (isEventOfType(info, GST_EVENT_FLUSH_STOP) ||
                   (hasEnded && isEventOfType(info, GST_EVENT_STREAM_START))) {
            unaccounted = breaks = 0;
            isUnwanted = hasLeaked = hasEnded = endsEmpty = false;
        }
        return GST_PAD_PROBE_OK;
    }

    GstPadProbeReturn leave(GstPad* pad, GstPadProbeInfo* info)
    {
        int64_t lost = 0;
        if (GST_IS_BUFFER(info->data) && isWanted(pad)) {
            // Until EOS, one more may be on its way in. But the queue marks the frame after a leak.
            const int64_t entering = hasEnded ? 0 : 1;
            lost = --unaccounted;
            lost -= levelOf(GST_PAD_PARENT(pad)) + entering;
            if (GST_BUFFER_IS_DISCONT(info->data) && --breaks < 0 && !hasLeaked)
                lost = std::max<int64_t>(lost, 1);
        } else if (isEventOfType(info, GST_EVENT_EOS) && endsEmpty) {
            lost = unaccounted;
        }
        if (lost > 0 && carriesPictures(pad)) {
            hasLeaked = true;
            unaccounted -= lost;
            untold += static_cast<uint64_t>(lost);
        }
        return GST_PAD_PROBE_OK;
    }

    /// Any queue discards what downstream no longer wants.
    bool isWanted(GstPad* output)
    {
        if (gst_pad_get_last_flow_return(output) == GST_FLOW_EOS)
            isUnwanted = true;
        return !isUnwanted;
    }

    // Since a flush.
    std::atomic<int64_t> unaccounted = 0; // Came in, and neither left nor is known to be lost.
    std::atomic<int64_t> breaks = 0;      // Those of them that were marked already.
    std::atomic<bool> isUnwanted = false;
    std::atomic<bool> hasLeaked = false;
    std::atomic<bool> hasEnded = false;  // EOS has come in.
    std::atomic<bool> endsEmpty = false; // Then the queue held no frame that it could yet discard.

    std::atomic<uint64_t> untold = 0;
};

bool LeakMeter::isLeakyQueue(GstElement* element)
{
    gint leaky = 0;
    if (isMadeBy(element, "queue"))
        g_object_get(element, "leaky", &leaky, nullptr);
    return leaky != 0;
}

LeakMeter::LeakMeter(GstElement* queue)
    : counts_(std::make_shared<Counts>()), output_(padOf(queue, "src").get(), kBuffersAndEvents,
                                                   std::bind_front(&Counts::leave, counts_)),
      input_(padOf(queue, "sink").get(), kBuffersAndEvents,
             std::bind_front(&Counts::enter, counts_))
{
    // Frames that it holds already may have been marked.
    counts_->breaks += levelOf(queue);
}

bool LeakMeter::hasNews() const
{
    return counts_->untold > 0;
}

uint64_t LeakMeter::takeLeaks()
{
    return counts_->untold.exchange(0);
}

} // namespace axv::gst
