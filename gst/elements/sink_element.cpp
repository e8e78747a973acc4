#include "gst/elements/sink_element.h"

#include <string>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "gst/buffers/aux_meta.h"
#include "gst/caps/dma_buf_caps.h"
#include "gst/object/guard.h"
#include "gst/reports/stream_notices.h"

namespace axv::gst {

namespace {

/// A serialized query holds this lock, and reaches a pad even while that is inactive.
auto keepQueriesOut(GstPad* pad)
{
    GST_PAD_STREAM_LOCK(pad);
    return std::unique_ptr<GRecMutex, void (*)(GRecMutex*)>(GST_PAD_GET_STREAM_LOCK(pad),
                                                            g_rec_mutex_unlock);
}

void refuseMissedExpects(const ElementReporter& reporter)
{
    const std::string kind(nameIn(kFaultKindNames, FaultKind::UnexpectedValue));
    guint64 missed = 0;
    gst_structure_get_uint64(reporter.stats().get(), kind.c_str(), &missed);
    if (missed != 0)
        throw Error(ErrorKind::Stream, "{}: The script missed {}.", kind,
                    counted(missed, "expected value"));
}

} // namespace

SinkElement::SinkElement(const Context& context)
    : BackendElement(context), displayLateness_(gst_base_sink_get_max_lateness(base()))
{
    setMaxLateness(displayLateness_);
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
    Property lateness =
        paceProperty<&Pace::maxLateness, gst_base_sink_get_max_lateness>("max-lateness");
    lateness.get = [](Element& element, GValue* value) {
        store(value, static_cast<SinkElement&>(element).maxLateness());
    };
    list.push_back(std::move(lateness));
    list.push_back({"render-delay", nullptr,
                    [](Element& element, GValue* value) {
                        g_value_set_uint64(value, gst_base_sink_get_render_delay(
                                                      static_cast<SinkElement&>(element).base()));
                    },
                    [](Element& element, const GValue* value) {
                        static_cast<SinkElement&>(element).pace_.with(
                            [value](Pace& pace) { pace.renderDelay = g_value_get_uint64(value); });
                    }});
    return list;
}

void SinkElement::propertyChanged()
{
    // A recorder drops nothing for lateness. A link's sender cannot preroll, since the live
    // receiver in the same pipeline takes nothing before PLAYING. A board or a video node may loop
    // back too.
    const auto [records, links] = settings().with([](const Settings& current) {
        return std::pair(current.hasHostStream(), !current.link.empty() || !current.board.empty());
    });
    const Pace pace = pace_.get();
    gst_base_sink_set_sync(base(), pace.sync.value_or(!records));
    gst_base_sink_set_qos_enabled(base(), pace.qos.value_or(!records));
    setMaxLateness(pace.maxLateness.value_or(records ? -1 : displayLateness_));
    applyRenderDelay();
    // This one waits for the streaming thread, so it is left alone unless it changes.
    if (const bool async = pace.async.value_or(!links && !isOnVideoNode_);
        async != static_cast<bool>(gst_base_sink_is_async_enabled(base())))
        gst_base_sink_set_async_enabled(base(), async);
}

void SinkElement::setMaxLateness(gint64 limit)
{
    lateness_.with([&](Lateness& lateness) {
        lateness.limit = limit;
        gst_base_sink_set_max_lateness(base(), lateness.inForce());
    });
}

void SinkElement::waiveLateness(bool waived)
{
    lateness_.with([&](Lateness& lateness) {
        if (std::exchange(lateness.waived, waived) != waived)
            gst_base_sink_set_max_lateness(base(), lateness.inForce());
    });
}

void SinkElement::applyRenderDelay()
{
    const std::optional<GstClockTime> chosen = pace_.get().renderDelay;
    const gint64 own = chosen ? 0 : ownDelay_.load();
    lateness_.with([&](Lateness& lateness) {
        lateness.slack = own;
        gst_base_sink_set_max_lateness(base(), lateness.inForce());
    });
    gst_base_sink_set_render_delay(base(), chosen.value_or(static_cast<GstClockTime>(own)));
}

void SinkElement::open()
{
    refuseEmptyPaths();
    waiveLateness(true);
    reporter().reset(false);
    const Settings current = settings().get();
    if (!current.link.empty() || !current.board.empty())
        witness_.emplace(base(), reporter(), current.bus.protocol == Protocol::IntelFull);
    waiter().rearm();
    setPlaying(false);
    auto lock = keepQueriesOut(GST_BASE_SINK_PAD(base()));
    const FrameSink& sink = feed_.emplace(openSink(current, services())).sink();
    lock.reset();
    wishes_.set(SinkWishes::of(sink));
    ownDelay_ = 0;
    isOnVideoNode_ = sink.backend() == nameIn(kBackendRequestNames, BackendRequest::V4l2);
    propertyChanged();
    setActiveBackend(sink.backend());
}

void SinkElement::close()
{
    const auto lock = keepQueriesOut(GST_BASE_SINK_PAD(base()));
    feed_.reset();
    witness_.reset();
    wishes_.set({});
}

void SinkElement::setPlaying(bool playing)
{
    waiter().setPaused(!playing);
    if (!playing)
        playing_ = false;
}

void SinkElement::playingChanged(bool playing)
{
    if (!playing || playing_)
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

void SinkElement::forward(const StreamEvent& notice)
{
    if (feed_)
        feed_->sink().passOn(notice);
}

BackendNote SinkElement::backendNote()
{
    BackendNote note = BackendElement::backendNote();
    if (witness_)
        note.witnesses = witness_->gather();
    return note;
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
    Ref<GstCaps> caps = within(wishes_.get().caps());
    if (gst_caps_is_empty(caps.get()))
        caps = within(Ref<GstCaps>(gst_pad_get_pad_template_caps(GST_BASE_SINK_PAD(base()))));
    return caps.release();
}

gboolean SinkElement::setCaps(GstCaps* caps)
{
    feed_->setCaps(caps);
    ownDelay_ = feed_->sink().renderDelay().count();
    applyRenderDelay();
    GST_VIDEO_SINK_WIDTH(base()) = feed_->video()->info.width;
    GST_VIDEO_SINK_HEIGHT(base()) = feed_->video()->info.height;
    return TRUE;
}

gboolean SinkElement::proposeAllocation(GstQuery* query)
{
    if (!feed_)
        return FALSE;
    releaseBuffers();
    feed_->proposeAllocation(query, gst_base_sink_is_last_sample_enabled(base()) ? 1 : 0);
    return TRUE;
}

/// Upstream may be unable to go on until it has all its buffers back.
void SinkElement::releaseBuffers()
{
    if (!feed_ || !wishes_.get().importsDmaBufs)
        return;
    const std::unique_ptr<GMutex, void (*)(GMutex*)> lock(GST_BASE_SINK_GET_PREROLL_LOCK(base()),
                                                          g_mutex_unlock);
    g_mutex_lock(lock.get());
    (void)feed_->sink().releaseDmaBufs();
}

gboolean SinkElement::query(GstQuery* query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_DRAIN)
        releaseBuffers();
    if (GST_QUERY_TYPE(query) != GST_QUERY_ACCEPT_CAPS)
        return parent<GstBaseSinkClass>()->query(base(), query);
    acceptTemplateCaps(GST_BASE_SINK_PAD(base()), query);
    return TRUE;
}

gboolean SinkElement::event(GstEvent* event)
{
    Ref<GstEvent> owner(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_TAG || GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START) {
        if (feed_)
            feed_->notice(event);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP && feed_) {
        feed_->sink().flush();
        if (witness_)
            witness_->noteFlush();
        streamRestarted();
        waiveLateness(true);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_CUSTOM_DOWNSTREAM) {
        if (const auto notice = noticeIn(event)) {
            if (witness_ && std::holds_alternative<Fault>(*notice))
                witness_->noteFault();
            forward(*notice);
        }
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
    if (witness_)
        witness_->noteEnd();
    if (feed_->sink().drain() == Flow::Interrupted)
        return GST_FLOW_FLUSHING;
    // Only the far side of a link can hear of a sink's faults, and judge them.
    if (settings().get().link.empty())
        refuseMissedExpects(reporter());
    return GST_FLOW_OK;
}

GstFlowReturn SinkElement::render(GstBuffer* buffer)
{
    if (!feed_->video())
        return GST_FLOW_NOT_NEGOTIATED;
    if (const GstFlowReturn flow = awaitPlaying(); flow != GST_FLOW_OK)
        return flow;

    waiveLateness(false);
    feed_->configure(feed_->video()->formatOf(buffer));
    announceBackend();
    if (witness_)
        witness_->noteFrame(buffer);
    const Flow flow = feed_->send(buffer, base()->segment);
    if (flow == Flow::Ok)
        reporter().count(Tally::Frames, 1);
    return toFlowReturn(flow);
}

} // namespace axv::gst
