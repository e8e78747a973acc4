#include "gst/buffers/buffer_maker.h"

#include <utility>

#include "fpga/base/error.h"
#include "gst/buffers/aux_meta.h"
#include "gst/buffers/lent_buffer.h"
#include "gst/buffers/mapped_frame.h"
#include "gst/buffers/pool.h"
#include "gst/object/clock_time.h"
#include "gst/object/flow_return.h"

namespace axv::gst {

void BufferMaker::configure(const GstCaps* caps)
{
    const VideoCaps video(caps);
    source_->configure(video.format);
    video_ = video;
    planned_ = false;
    exporter_ = std::make_unique<DmaBufExporter>();
}

void BufferMaker::decideAllocation(GstQuery* query)
{
    takesVideoMeta_ = gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
    if (!video_)
        return;

    BufferPlan plan{.dmaBufOnly = video_->dmaBufOnly};
    if (gst_query_get_n_allocation_pools(query) > 0)
        gst_query_parse_nth_allocation_pool(query, 0, nullptr, nullptr, &plan.held, nullptr);
    if (!std::exchange(planned_, true))
        source_->plan(plan);
    if (!plan.dmaBufOnly)
        decidePool(query, *video_);
    // Nothing is copied under those caps, so no pool is to be started.
    while (plan.dmaBufOnly && gst_query_get_n_allocation_pools(query) > 0)
        gst_query_remove_nth_allocation_pool(query, 0);
}

GstFlowReturn BufferMaker::read(GstBufferPool* pool, Ref<GstBuffer>& buffer,
                                std::optional<FrameInfo>& info)
{
    if (const LentFrame* lendable = source_->lendable()) {
        if (takesVideoMeta_ || video_->dmaBufOnly || hasUsualLayout(*lendable, *video_)) {
            std::unique_ptr<LentFrame> frame = source_->lend(info.emplace());
            buffer = frame->dmaBufs ? exporter_->wrap(std::move(frame), *video_)
                                    : wrapLentFrame(std::move(frame), *video_);
            return GST_FLOW_OK;
        }
        logCopy_("downstream takes no video meta, and the strides are not the usual ones");
    }

    if (pool == nullptr)
        return GST_FLOW_FLUSHING;
    GstBuffer* acquired = nullptr;
    const GstFlowReturn flow = gst_buffer_pool_acquire_buffer(pool, &acquired, nullptr);
    buffer.reset(acquired);
    if (flow == GST_FLOW_ERROR)
        throw std::bad_alloc();
    if (flow != GST_FLOW_OK)
        return flow;

    const MappedFrame frame(buffer.get(), *video_, GST_MAP_READWRITE);
    frame.clearPadding();
    return toFlowReturn(source_->read(frame.view(), info));
}

void BufferMaker::stamp(GstBuffer* buffer, const FrameInfo& info) const
{
    GST_BUFFER_PTS(buffer) = toClockTime(info.time);
    GST_BUFFER_DTS(buffer) = GST_CLOCK_TIME_NONE;
    GST_BUFFER_DURATION(buffer) = toClockTime(info.duration);
    GST_BUFFER_OFFSET(buffer) = info.index;
    GST_BUFFER_OFFSET_END(buffer) = info.index + 1;
    addAuxMeta(buffer, info.aux);

    const VideoFormat& format = video_->format;
    if (format.interlaced())
        GST_BUFFER_FLAG_SET(buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
    if (info.field)
        GST_BUFFER_FLAG_SET(buffer, info.field == Field::Top ? GST_VIDEO_BUFFER_FLAG_TOP_FIELD
                                                             : GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD);
    else if (format.interlaced() && format.firstField == Field::Top)
        GST_BUFFER_FLAG_SET(buffer, GST_VIDEO_BUFFER_FLAG_TFF);
    if (info.corrupted)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
    if (info.discontinuous)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
}

Ref<GstCaps> downstreamCaps(GstPad* pad)
{
    const Ref<GstCaps> everything(gst_pad_get_pad_template_caps(pad));
    Ref<GstCaps> peer(gst_pad_peer_query_caps(pad, everything.get()));
    if (gst_caps_is_empty(peer.get()))
        throw Error(ErrorKind::Format, "Downstream takes none of the formats that are supported.");
    return peer;
}

} // namespace axv::gst
