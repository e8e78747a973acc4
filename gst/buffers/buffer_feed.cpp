#include "gst/buffers/buffer_feed.h"

#include <algorithm>

#include "gst/buffers/aux_meta.h"
#include "gst/buffers/dma_buf_memory.h"
#include "gst/buffers/mapped_frame.h"
#include "gst/buffers/pool.h"
#include "gst/caps/dma_buf_caps.h"
#include "gst/caps/preferred_formats.h"
#include "gst/object/clock_time.h"

namespace axv::gst {

SinkWishes SinkWishes::of(const FrameSink& sink)
{
    SinkWishes preferredFormats{.videos = sink.preferredFormats(),
                                .importsDmaBufs = sink.heldDmaBufs() > 0};
    for (const PixelFormat& format : pixelFormats()) {
        if (sink.accepts(format))
            preferredFormats.accepted.push_back(&format);
    }
    std::stable_partition(preferredFormats.accepted.begin(), preferredFormats.accepted.end(),
                          [&sink](const PixelFormat* each) { return sink.prefers(*each); });
    return preferredFormats;
}

Ref<GstCaps> SinkWishes::caps() const
{
    Ref<GstCaps> plain = capsForWishes(accepted, videos);
    return importsDmaBufs ? withDmaBufCaps(std::move(plain)) : std::move(plain);
}

void BufferFeed::setCaps(const GstCaps* caps)
{
    const VideoCaps video(caps);
    configure(video.format);
    video_ = video;
}

void BufferFeed::configure(VideoFormat format)
{
    format.presentation.orientation = orientation_.current();
    if (format == configured_)
        return;
    if (sink_->carriesPresentation() || !hasSamplesOf(format)) {
        configured_.reset();
        sink_->configure(format);
    }
    configured_ = format;
}

/// Whether the sink is configured for `format`, but for its presentation.
bool BufferFeed::hasSamplesOf(VideoFormat format) const
{
    if (configured_)
        format.presentation = configured_->presentation;
    return format == configured_;
}

void BufferFeed::proposeAllocation(GstQuery* query, unsigned held)
{
    proposePool(query, std::max(sink_->heldDmaBufs(), held),
                [this](const VideoCaps& video, unsigned count) {
                    return sink_->lendDmaBufs(hasSamplesOf(video.format) ? count : 0);
                });
}

Flow BufferFeed::send(GstBuffer* buffer, const GstSegment& segment)
{
    const FrameInfo info = describe(buffer, segment);
    const bool imports = sink_->heldDmaBufs() > 0 && cropOf(buffer, *video_) == nullptr;
    if (const auto dmaBufs = imports ? dmaBufsOf(buffer, *video_) : std::nullopt) {
        if (const auto flow = sink_->writeDmaBuf(*dmaBufs, info))
            return *flow;
    }
    const MappedFrame frame(buffer, *video_, GST_MAP_READ);
    return sink_->write(frame.view(), info);
}

FrameInfo BufferFeed::describe(GstBuffer* buffer, const GstSegment& segment)
{
    FrameInfo info{.index = buffers_++,
                   .duration = fromClockTime(GST_BUFFER_DURATION(buffer)),
                   .corrupted = GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED),
                   .discontinuous = GST_BUFFER_IS_DISCONT(buffer),
                   .aux = auxPacketsOf(buffer)};
    // A frame that began before the segment starts with it.
    if (segment.format == GST_FORMAT_TIME && GST_BUFFER_PTS_IS_VALID(buffer))
        info.time = fromClockTime(gst_segment_to_running_time(
            &segment, GST_FORMAT_TIME, std::max<guint64>(GST_BUFFER_PTS(buffer), segment.start)));

    const VideoFormat& format = *configured_;
    if (format.scan != Scan::Alternate)
        return info;
    if (GST_VIDEO_BUFFER_IS_TOP_FIELD(buffer))
        info.field = Field::Top;
    else if (GST_VIDEO_BUFFER_IS_BOTTOM_FIELD(buffer))
        info.field = Field::Bottom;
    else
        info.field = info.index % 2 == 0 ? format.firstField : opposite(format.firstField);
    return info;
}

void acceptTemplateCaps(GstPad* pad, GstQuery* query)
{
    GstCaps* caps = nullptr;
    gst_query_parse_accept_caps(query, &caps);
    const Ref<GstCaps> everything(gst_pad_get_pad_template_caps(pad));
    gst_query_set_accept_caps_result(query, gst_caps_can_intersect(caps, everything.get()));
}

} // namespace axv::gst
