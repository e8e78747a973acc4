#include "gst/sink_element.h"

#include "gst/aux_meta.h"
#include "gst/clock_time.h"
#include "gst/dma_buf_caps.h"
#include "gst/dma_buf_memory.h"
#include "gst/guard.h"
#include "gst/mapped_frame.h"
#include "gst/pool.h"
#include "gst/remarks.h"
#include "gst/wishes.h"

namespace axv::gst {

SinkElement::SinkElement(const Context& context)
    : BackendElement(context), displayLateness_(gst_base_sink_get_max_lateness(base()))
{
    // Only render(), waitEvent() and releaseBuffers() wait, and all hold the lock that this needs.
    waiter().onInterrupt([this] {
        return gst_base_sink_wait_preroll(base()) == GST_FLOW_OK && awaitPlaying() == GST_FLOW_OK;
    });
}

void SinkElement::initClass(GstElementClass* klass)
{
    addPadTemplate(klass, GST_PAD_SINK, withDmaBufCaps(capsForEveryFormat()));
    registerAuxMeta();

    GstBaseSinkClass* baseClass = GST_BASE_SINK_CLASS(klass);
    baseClass->get_caps = guarded<&SinkElement::getCaps>;
    baseClass->set_caps = guarded<&SinkElement::setCaps>;
    baseClass->propose_allocation = guarded<&SinkElement::proposeAllocation>;
    baseClass->query = guarded<&SinkElement::query>;
    baseClass->event = guarded<&SinkElement::event>;
    baseClass->wait_event = guarded<&SinkElement::waitEvent>;
    baseClass->unlock = guarded<&SinkElement::unlock>;
    baseClass->unlock_stop = guarded<&SinkElement::unlockStop>;
    // Not show_frame, which would send the preroll frame twice.
    baseClass->render = guarded<&SinkElement::render>;
    baseClass->preroll = nullptr;
}

template <auto Member, auto Getter>
Property SinkElement::paceProperty(const char* name)
{
    using Value = typename std::remove_reference_t<decltype(Pace{}.*Member)>::value_type;
    return {name, nullptr,
            [](Element& element, GValue* value) {
                store(value, static_cast<Value>(Getter(static_cast<SinkElement&>(element).base())));
            },
            [](Element& element, const GValue* value) {
                static_cast<SinkElement&>(element).pace_.with(
                    [value](Pace& pace) { load(value, (pace.*Member).emplace()); });
            }};
}

Properties SinkElement::properties()
{
    Properties list = commonProperties();
    list.push_back(setting<&Settings::auxPackets>(
        {"aux-packets", "Auxiliary packets to add under intel-full: FRAME:WORD:WORD... in hex "
                        "words, comma-separated"}));
    list.push_back(paceProperty<&Pace::sync, gst_base_sink_get_sync>("sync"));
    list.push_back(paceProperty<&Pace::qos, gst_base_sink_is_qos_enabled>("qos"));
    list.push_back(paceProperty<&Pace::async, gst_base_sink_is_async_enabled>("async"));
    list.push_back(
        paceProperty<&Pace::maxLateness, gst_base_sink_get_max_lateness>("max-lateness"));
    return list;
}

void SinkElement::propertyChanged()
{
    // A recorder drops nothing for lateness. A link's sender cannot preroll, since the live
    // receiver in the same pipeline takes nothing before PLAYING. A board may loop back too.
    const auto [records, links] = settings().with([](const Settings& current) {
        return std::pair(current.hasHostStream(), !current.link.empty() || !current.board.empty());
    });
    const Pace pace = pace_.get();
    gst_base_sink_set_sync(base(), pace.sync.value_or(!records));
    gst_base_sink_set_qos_enabled(base(), pace.qos.value_or(!records));
    gst_base_sink_set_max_lateness(base(),
                                   pace.maxLateness.value_or(records ? -1 : displayLateness_));
    // This one waits for the streaming thread, so it is left alone unless it changes.
    if (const bool async = pace.async.value_or(!links);
        async != static_cast<bool>(gst_base_sink_is_async_enabled(base())))
        gst_base_sink_set_async_enabled(base(), async);
}

void SinkElement::open()
{
    reporter().reset(false);
    waiter().rearm();
    setPlaying(false);
    const FrameSink& sink = *stream_.emplace(Stream{openSink(settings().get(), host())}).sink;

    std::vector<const PixelFormat*> accepted;
    for (const PixelFormat& format : pixelFormats()) {
        if (sink.accepts(format))
            accepted.push_back(&format);
    }
    accepted_.set(std::move(accepted));
    wishes_.set(sink.wishes());
    importsDmaBufs_ = sink.heldDmaBufs() > 0;
    setActiveBackend(sink.backend());
}

void SinkElement::close()
{
    stream_.reset();
    accepted_.set({});
    wishes_.set({});
}

void SinkElement::setPlaying(bool playing)
{
    waiter().setPaused(!playing);
    if (!playing)
        playing_ = false;
}

void SinkElement::reachedPlaying()
{
    if (playing_)
        return;
    GST_BASE_SINK_PREROLL_LOCK(base());
    playing_ = true;
    GST_BASE_SINK_PREROLL_SIGNAL(base());
    GST_BASE_SINK_PREROLL_UNLOCK(base());
}

/// The base class renders as soon as PLAYING is pending, and holds a lock that the change to
/// PLAYING needs. A frame that then waited for a link's receiver would keep that receiver from
/// starting.
GstFlowReturn SinkElement::awaitPlaying()
{
    GstFlowReturn flow = GST_FLOW_OK;
    while (!playing_ && flow == GST_FLOW_OK)
        flow = gst_base_sink_wait_preroll(base());
    return flow;
}

void SinkElement::forward(const StreamEvent& remark)
{
    if (stream_)
        stream_->sink->passOn(remark);
}

/// Ours hides GstBaseSink's `stats`, so it takes in the frames that were dropped for lateness.
Ref<GstStructure> SinkElement::stats() const
{
    const Ref<GstStructure> inherited(gst_base_sink_get_stats(base()));
    Ref<GstStructure> own = BackendElement::stats();
    guint64 late = 0;
    guint64 drops = 0;
    gst_structure_get_uint64(inherited.get(), "dropped", &late);
    gst_structure_get_uint64(own.get(), "drops", &drops);
    gst_structure_set(own.get(), "drops", G_TYPE_UINT64, drops + late, nullptr);
    return own;
}

GstCaps* SinkElement::getCaps(GstCaps* filter)
{
    const auto within = [filter](Ref<GstCaps> caps) {
        if (filter != nullptr)
            caps.reset(gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST));
        return caps;
    };
    // Where upstream has a choice, it gets the formats that the settings allow. Where it has none,
    // it is let through, so that setCaps() can say what is wrong instead of "not negotiated".
    Ref<GstCaps> caps = capsForWishes(accepted_.get(), wishes_.get());
    caps = within(importsDmaBufs_ ? withDmaBufCaps(std::move(caps)) : std::move(caps));
    if (gst_caps_is_empty(caps.get()))
        caps = within(Ref<GstCaps>(gst_pad_get_pad_template_caps(GST_BASE_SINK_PAD(base()))));
    return caps.release();
}

gboolean SinkElement::setCaps(GstCaps* caps)
{
    const VideoCaps video(caps);
    configure(video.format);
    stream_->video = video;
    GST_VIDEO_SINK_WIDTH(base()) = video.info.width;
    GST_VIDEO_SINK_HEIGHT(base()) = video.info.height;
    return TRUE;
}

void SinkElement::configure(const VideoFormat& format)
{
    if (format == stream_->configured)
        return;
    stream_->configured.reset();
    stream_->sink->configure(format);
    stream_->configured = format;
}

gboolean SinkElement::proposeAllocation(GstQuery* query)
{
    if (!stream_)
        return FALSE;
    FrameSink& sink = *stream_->sink;
    releaseBuffers();
    const guint held =
        std::max(sink.heldDmaBufs(), gst_base_sink_is_last_sample_enabled(base()) ? 1U : 0U);
    proposePool(query, held, [&](const VideoCaps& video, unsigned count) {
        return sink.lendDmaBufs(video.format == stream_->configured ? count : 0);
    });
    return TRUE;
}

/// Upstream may be unable to go on until it has all its buffers back.
void SinkElement::releaseBuffers()
{
    if (!stream_ || !importsDmaBufs_)
        return;
    const std::unique_ptr<GMutex, void (*)(GMutex*)> lock(GST_BASE_SINK_GET_PREROLL_LOCK(base()),
                                                          g_mutex_unlock);
    g_mutex_lock(lock.get());
    (void)stream_->sink->releaseDmaBufs();
}

gboolean SinkElement::query(GstQuery* query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_DRAIN)
        releaseBuffers();
    if (GST_QUERY_TYPE(query) != GST_QUERY_ACCEPT_CAPS)
        return parent<GstBaseSinkClass>()->query(base(), query);

    GstCaps* caps = nullptr;
    gst_query_parse_accept_caps(query, &caps);
    const Ref<GstCaps> everything(gst_pad_get_pad_template_caps(GST_BASE_SINK_PAD(base())));
    gst_query_set_accept_caps_result(query, gst_caps_can_intersect(caps, everything.get()));
    return TRUE;
}

gboolean SinkElement::event(GstEvent* event)
{
    Ref<GstEvent> owner(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP && stream_) {
        stream_->sink->flush();
        streamRestarted();
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_CUSTOM_DOWNSTREAM) {
        if (const auto remark = remarkIn(event))
            forward(*remark);
    }
    return parent<GstBaseSinkClass>()->event(base(), owner.release());
}

GstFlowReturn SinkElement::waitEvent(GstEvent* event)
{
    // The base class prerolls on EOS, so that nothing is sent before PLAYING.
    const GstFlowReturn flow = parent<GstBaseSinkClass>()->wait_event(base(), event);
    if (flow != GST_FLOW_OK || GST_EVENT_TYPE(event) != GST_EVENT_EOS)
        return flow;
    if (awaitPlaying() != GST_FLOW_OK)
        return GST_FLOW_FLUSHING;
    announceBackend();
    return stream_->sink->drain() == Flow::Interrupted ? GST_FLOW_FLUSHING : GST_FLOW_OK;
}

GstFlowReturn SinkElement::render(GstBuffer* buffer)
{
    if (!stream_->video)
        return GST_FLOW_NOT_NEGOTIATED;
    if (const GstFlowReturn flow = awaitPlaying(); flow != GST_FLOW_OK)
        return flow;

    const VideoFormat format = stream_->video->formatOf(buffer);
    configure(format);
    announceBackend();
    const Flow flow = send(buffer, describe(buffer, format));
    if (flow == Flow::Ok)
        reporter().count(Tally::Frames, 1);
    return toFlowReturn(flow);
}

Flow SinkElement::send(GstBuffer* buffer, const FrameInfo& info)
{
    if (const auto dmaBufs = importsDmaBufs_ ? dmaBufsOf(buffer, *stream_->video) : std::nullopt) {
        if (const auto flow = stream_->sink->writeDmaBuf(*dmaBufs, info))
            return *flow;
    }
    const MappedFrame frame(buffer, *stream_->video, GST_MAP_READ);
    return stream_->sink->write(frame.view(), info);
}

FrameInfo SinkElement::describe(GstBuffer* buffer, const VideoFormat& format)
{
    FrameInfo info{.index = stream_->buffers++,
                   .duration = fromClockTime(GST_BUFFER_DURATION(buffer)),
                   .corrupted = GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED),
                   .discontinuous = GST_BUFFER_IS_DISCONT(buffer),
                   .aux = auxPacketsOf(buffer)};
    // A frame that began before the segment starts with it.
    const GstSegment& segment = base()->segment;
    if (segment.format == GST_FORMAT_TIME && GST_BUFFER_PTS_IS_VALID(buffer))
        info.time = fromClockTime(gst_segment_to_running_time(
            &segment, GST_FORMAT_TIME, std::max<guint64>(GST_BUFFER_PTS(buffer), segment.start)));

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

} // namespace axv::gst
