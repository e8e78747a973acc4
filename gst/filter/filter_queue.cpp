#include "gst/filter/filter_queue.h"

#include <algorithm>
#include <string_view>

#include <gst/video/video.h>

namespace axv::gst {

namespace {

constexpr guint kKeptFlags = GST_BUFFER_FLAG_LIVE | GST_BUFFER_FLAG_DECODE_ONLY |
                             GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_RESYNC |
                             GST_BUFFER_FLAG_CORRUPTED | GST_BUFFER_FLAG_MARKER |
                             GST_BUFFER_FLAG_DROPPABLE;
constexpr guint kScanFlags = GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF |
                             GST_VIDEO_BUFFER_FLAG_RFF | GST_VIDEO_BUFFER_FLAG_ONEFIELD;

bool stillHolds(const GstMeta* meta, Unchanged unchanged)
{
    if (meta->info->api == GST_PARENT_BUFFER_META_API_TYPE)
        return false;
    if (meta->info == gst_meta_get_info("AxivideoAuxMeta"))
        return unchanged.auxPackets;
    for (const auto* tags = gst_meta_api_type_get_tags(meta->info->api); tags && *tags; ++tags) {
        const std::string_view tag = *tags;
        const bool isGeometry =
            tag == GST_META_TAG_VIDEO_SIZE_STR || tag == GST_META_TAG_VIDEO_ORIENTATION_STR;
        if (tag != GST_META_TAG_VIDEO_STR && !(isGeometry && unchanged.size))
            return false;
    }
    return true;
}

} // namespace

void inherit(GstBuffer* buffer, GstBuffer* original, Unchanged unchanged)
{
    GST_BUFFER_PTS(buffer) = GST_BUFFER_PTS(original);
    GST_BUFFER_DTS(buffer) = GST_BUFFER_DTS(original);
    GST_BUFFER_DURATION(buffer) = GST_BUFFER_DURATION(original);
    GST_BUFFER_OFFSET(buffer) = GST_BUFFER_OFFSET(original);
    GST_BUFFER_OFFSET_END(buffer) = GST_BUFFER_OFFSET_END(original);
    if (unchanged.scan && (GST_BUFFER_FLAGS(original) & kScanFlags) != 0)
        GST_BUFFER_FLAG_UNSET(buffer, kScanFlags & ~GST_VIDEO_BUFFER_FLAG_INTERLACED);
    GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAGS(original) &
                                    (kKeptFlags | (unchanged.scan ? kScanFlags : 0)));

    gpointer state = nullptr;
    while (GstMeta* meta = gst_buffer_iterate_meta(original, &state)) {
        GstMetaTransformCopy whole{FALSE, 0, static_cast<gsize>(-1)};
        if (meta->info->transform_func != nullptr && stillHolds(meta, unchanged))
            meta->info->transform_func(buffer, meta, original, _gst_meta_transform_copy, &whole);
    }
}

void FilterQueue::addFrame(GstBuffer* buffer, bool cropped)
{
    Ref<GstBuffer> shell(gst_buffer_new());
    inherit(shell.get(), buffer, {true, true, true});
    while (GstMeta* crop =
               cropped ? gst_buffer_get_meta(shell.get(), GST_VIDEO_CROP_META_API_TYPE) : nullptr)
        gst_buffer_remove_meta(shell.get(), crop);
    const std::lock_guard lock(mutex_);
    entries_.push_back({.frame = std::move(shell)});
    ++frames_;
    updatePause();
}

Ref<GstEvent> FilterQueue::addEvent(Ref<GstEvent> event, bool waitsForCaps)
{
    const std::lock_guard lock(mutex_);
    if (entries_.empty() && !waitsForCaps)
        return event;
    entries_.push_back({.event = std::move(event)});
    return nullptr;
}

void FilterQueue::close()
{
    const std::lock_guard lock(mutex_);
    closed_ = true;
    updatePause();
}

void FilterQueue::pushEvents(GstPad* pad)
{
    // An event keeps its place until it has gone, so that no later one overtakes it.
    std::unique_lock lock(mutex_);
    while (!entries_.empty() && entries_.front().event) {
        GstEvent* event = gst_event_ref(entries_.front().event.get());
        lock.unlock();
        const bool pushed = gst_pad_push_event(pad, event);
        lock.lock();
        if (!pushed && GST_PAD_IS_FLUSHING(pad))
            return;
        entries_.pop_front();
    }
}

void FilterQueue::pushStreamStart(GstPad* pad)
{
    const auto endsSearch = [](const Entry& entry) {
        return !entry.event || GST_EVENT_TYPE(entry.event.get()) == GST_EVENT_STREAM_START;
    };
    std::unique_lock lock(mutex_);
    for (;;) {
        const auto found = std::find_if(entries_.begin(), entries_.end(), endsSearch);
        if (found == entries_.end() || !found->event)
            return;
        const auto place = found - entries_.begin();
        GstEvent* event = gst_event_ref(found->event.get());
        lock.unlock();
        if (!gst_pad_push_event(pad, event))
            return;
        lock.lock();
        entries_.erase(entries_.begin() + place);
    }
}

Ref<GstBuffer> FilterQueue::oldestFrame()
{
    const std::lock_guard lock(mutex_);
    const bool isNext = !entries_.empty() && entries_.front().frame;
    return Ref<GstBuffer>(isNext ? gst_buffer_ref(entries_.front().frame.get()) : nullptr);
}

void FilterQueue::removeFrame()
{
    const std::lock_guard lock(mutex_);
    entries_.pop_front();
    --frames_;
    updatePause();
}

uint64_t FilterQueue::frames() const
{
    const std::lock_guard lock(mutex_);
    return frames_;
}

void FilterQueue::dropFrames()
{
    const std::lock_guard lock(mutex_);
    std::erase_if(entries_, [](const Entry& entry) { return !entry.event; });
    frames_ = 0;
    closed_ = false;
    updatePause();
}

void FilterQueue::flush()
{
    dropFrames();
    const std::lock_guard lock(mutex_);
    std::erase_if(entries_, [](const Entry& entry) {
        GstEvent* event = entry.event.get();
        return !hasTypeFlag(event, GST_EVENT_TYPE_STICKY) ||
               GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT;
    });
}

void FilterQueue::clear()
{
    dropFrames();
    const std::lock_guard lock(mutex_);
    entries_.clear();
}

} // namespace axv::gst
