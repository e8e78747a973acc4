#include "gst/elements/source_element.h"

#include <array>
#include <utility>

#include "gst/buffers/aux_meta.h"
#include "gst/caps/dma_buf_caps.h"
#include "gst/caps/negotiation.h"
#include "gst/caps/orientation.h"
#include "gst/object/clock_time.h"
#include "gst/object/guard.h"
#include "gst/reports/stream_notices.h"

namespace axv::gst {

SourceElement::SourceElement(const Context& context) : BackendElement(context)
{
    gst_base_src_set_format(base(), GST_FORMAT_TIME);

    // GstBaseSrc has no hook for the EOS that num-buffers or downstream brings about.
    const auto onEvent = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer self) noexcept {
        if (GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) == GST_EVENT_EOS) {
            guard<void>(self, [](Element& element) {
                if (auto& stream = static_cast<SourceElement&>(element).stream_) {
                    stream->maker.source().finish();
                    (void)stream->maker.source().conclude();
                }
            });
        }
        return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(GST_BASE_SRC_PAD(base()), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, onEvent,
                      element(), nullptr);

    // It also asks for a pool after a negotiate() that came too early to set any caps.
    const auto onQuery = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer /*data*/) noexcept {
        GstQuery* query = GST_PAD_PROBE_INFO_QUERY(info);
        if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION)
            return GST_PAD_PROBE_OK;
        GstCaps* caps = nullptr;
        gst_query_parse_allocation(query, &caps, nullptr);
        return caps != nullptr ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
    };
    gst_pad_add_probe(GST_BASE_SRC_PAD(base()), GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, onQuery,
                      nullptr, nullptr);
}

void SourceElement::initClass(GstElementClass* klass)
{
    constexpr std::array kScans{Scan::Progressive, Scan::Interleaved, Scan::Alternate};
    addPadTemplate(klass, GST_PAD_SRC, withDmaBufCaps(capsForEveryFormat(kScans)));
    registerAuxMeta();

    klass->send_event = guarded<&SourceElement::sendEvent>;
    GstBaseSrcClass* baseClass = GST_BASE_SRC_CLASS(klass);
    baseClass->get_caps = guarded<&SourceElement::getCaps>;
    baseClass->negotiate = guarded<&SourceElement::negotiate>;
    baseClass->decide_allocation = guarded<&SourceElement::decideAllocation>;
    baseClass->query = guarded<&SourceElement::query>;
    baseClass->event = guarded<&SourceElement::event>;
    baseClass->is_seekable = guarded<&SourceElement::isSeekable>;
    baseClass->do_seek = guarded<&SourceElement::doSeek>;
    baseClass->get_times = guarded<&SourceElement::getTimes>;
    baseClass->unlock = guarded<&SourceElement::unlockForFlush>;
    baseClass->unlock_stop = guarded<&SourceElement::unlockStopForFlush>;
    GST_PUSH_SRC_CLASS(klass)->create = guarded<&SourceElement::create>;
}

Properties SourceElement::properties()
{
    Properties list = commonProperties();
    list.push_back(
        setting<&Settings::onFault>({"on-fault", "What to do when the stream has a fault"},
                                    "GstAxivideoOnFault", kFaultPolicyNames));
    return list;
}

void SourceElement::propertiesSettled()
{
    settings().with([this](const Settings& current) { pattern_.set(current.pattern); });
}

void SourceElement::open()
{
    refuseEmptyPaths();
    const Settings current = settings().get();
    pattern_.set(current.pattern);
    reporter().reset(current.onFault == FaultPolicy::Error);
    waiter().rearm();
    pacer_.setInterrupted(false);
    const ElementServices lent = services();
    stream_.emplace(Stream{{openSource(current, lent), lent.logCopy}, current.onFault});
    const FrameSource& source = stream_->maker.source();

    const bool live = source.pacing() != Pacing::OnDemand;
    // Live frames are stamped with running time, which no segment that was sought would hold.
    const bool seekable = source.canSeek() && !live;
    published_.set({source.offer(), {}, source.pacing(), seekable, source.queueDepth()});
    gst_base_src_set_live(base(), live);
    waiter().setPaused(live);
    setActiveBackend(source.backend());
}

void SourceElement::close()
{
    stream_.reset();
    published_.set({});
}

void SourceElement::setPlaying(bool playing)
{
    // A source that is not live goes on reading in PAUSED, and must say why it cannot preroll.
    waiter().setPaused(!playing && gst_base_src_is_live(base()));
    unlocks_.setPausing(!playing);
    pacer_.setPaused(!playing);
}

void SourceElement::playingChanged(bool /*playing*/)
{
    unlocks_.setPausing(false);
}

void SourceElement::forward(const StreamEvent& notice)
{
    gst_pad_push_event(GST_BASE_SRC_PAD(base()), toEvent(notice).release());
}

GstCaps* SourceElement::getCaps(GstCaps* filter)
{
    const auto offer = published_.get().offer;
    Ref<GstCaps> caps = offer
                            ? capsOf(*offer)
                            : Ref<GstCaps>(gst_pad_get_pad_template_caps(GST_BASE_SRC_PAD(base())));
    return filter != nullptr ? gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST)
                             : caps.release();
}

gboolean SourceElement::negotiate()
{
    const Ref<GstCaps> peer = downstreamCaps(GST_BASE_SRC_PAD(base()));
    FrameSource& source = stream_->maker.source();
    source.constrain(fixedFieldsOf(withoutDmaBufFeature(peer.get()).get()));
    const auto offer = source.offer();
    // The stream has yet to show what it carries: create() negotiates again once it has.
    if (!offer)
        return TRUE;

    published_.with([&](Published& published) { published.offer = offer; });
    const auto [caps, warning] = chooseCaps(*offer, peer.get());
    stream_->maker.configure(caps.get());
    stream_->orientation = offer->described.presentation.orientation;
    if (std::exchange(stream_->relabelling, warning) != warning && !warning.empty())
        reporter().warn(warning);

    const Fraction rate = stream_->maker.video()->format.bufferRate();
    const Fraction before = published_.with(
        [&](Published& published) { return std::exchange(published.bufferRate, rate); });
    if (!gst_base_src_set_caps(base(), caps.get()))
        return FALSE;
    if (before != rate && gst_base_src_is_live(base()))
        gst_element_post_message(element(), gst_message_new_latency(GST_OBJECT_CAST(element())));
    return TRUE;
}

gboolean SourceElement::decideAllocation(GstQuery* query)
{
    stream_->maker.decideAllocation(query);
    return TRUE;
}

gboolean SourceElement::query(GstQuery* query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_CONVERT && answerConversion(query))
        return TRUE;

    const auto [rate, pacing] = published_.with([](const Published& published) {
        return std::pair(published.bufferRate, published.pacing);
    });
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY && pacing != Pacing::OnDemand) {
        // A frame is whole only at its end.
        const Nanoseconds frame = rate.isZero() ? Nanoseconds() : timeOfFrame(1, rate);
        const auto depth =
            published_.with([](const Published& published) { return published.queueDepth; });
        gst_query_set_latency(query, TRUE, toClockTime(frame),
                              depth && !rate.isZero() ? toClockTime(frame * *depth)
                                                      : GST_CLOCK_TIME_NONE);
        return TRUE;
    }
    if (GST_QUERY_TYPE(query) == GST_QUERY_DURATION && !rate.isZero()) {
        GstFormat format = GST_FORMAT_UNDEFINED;
        gst_query_parse_duration(query, &format, nullptr);
        gint buffers = -1;
        g_object_get(element(), "num-buffers", &buffers, nullptr);
        if (format == GST_FORMAT_TIME && buffers >= 0) {
            gst_query_set_duration(query, format, timeOfFrame(buffers, rate).count());
            return TRUE;
        }
    }
    return parent<GstBaseSrcClass>()->query(base(), query);
}

/// Between frames and time, which is also how a seek to a frame is carried out.
gboolean SourceElement::answerConversion(GstQuery* query)
{
    const Fraction rate =
        published_.with([](const Published& published) { return published.bufferRate; });
    GstFormat from = GST_FORMAT_UNDEFINED;
    GstFormat to = GST_FORMAT_UNDEFINED;
    gint64 value = 0;
    gst_query_parse_convert(query, &from, &value, &to, nullptr);
    const bool toTime = from == GST_FORMAT_DEFAULT && to == GST_FORMAT_TIME;
    if (rate.isZero() || value < 0 ||
        (!toTime && (from != GST_FORMAT_TIME || to != GST_FORMAT_DEFAULT)))
        return FALSE;
    gst_query_set_convert(query, from, value, to,
                          toTime ? timeOfFrame(value, rate).count()
                                 : static_cast<gint64>(frameAtTime(Nanoseconds(value), rate)));
    return TRUE;
}

gboolean SourceElement::event(GstEvent* event)
{
    return !refuses(event) && parent<GstBaseSrcClass>()->event(base(), event);
}

gboolean SourceElement::sendEvent(GstEvent* event)
{
    Ref<GstEvent> owner(event);
    return !refuses(event) && parent<GstElementClass>()->send_event(element(), owner.release());
}

/// The base class would flush before doSeek() could refuse, and so lose frames and the segment.
bool SourceElement::refuses(GstEvent* event)
{
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return false;
    gdouble rate = 1;
    gst_event_parse_seek(event, &rate, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr);
    return rate < 0 || (gst_pad_is_active(GST_BASE_SRC_PAD(base())) && !isSeekable());
}

gboolean SourceElement::isSeekable()
{
    return published_.with([](const Published& published) { return published.seekable; });
}

gboolean SourceElement::doSeek(GstSegment* segment)
{
    if (!stream_)
        return FALSE;
    // A seek in READY came before anyone knew that the source would be live.
    if (gst_base_src_is_live(base()))
        gst_segment_init(segment, GST_FORMAT_TIME);
    segment->time = segment->start;
    stream_->unsent.reset();
    stream_->lastIndex.reset();
    pacer_.reset();
    streamRestarted();
    // If this returned FALSE, the base class would go on without a segment, or deadlock at start.
    guard<void>(element(), [&](Element& /*self*/) {
        if (stream_->maker.source().canSeek())
            stream_->maker.source().seek(fromClockTime(segment->position).value_or(Nanoseconds()));
    });
    return TRUE;
}

/// The base class asks this of a buffer that it is going to send.
void SourceElement::getTimes(GstBuffer* /*buffer*/, GstClockTime* start, GstClockTime* end)
{
    *start = *end = GST_CLOCK_TIME_NONE;
    stream_->unsent.reset();
    reporter().count(Tally::Frames, 1);
}

gboolean SourceElement::unlockForFlush()
{
    if (!unlocks_.admitsUnlock())
        return TRUE;
    flushed_ = true;
    pacer_.setInterrupted(true);
    return unlock();
}

gboolean SourceElement::unlockStopForFlush()
{
    if (!unlocks_.admitsUnlockStop(GST_BASE_SRC_PAD(base())))
        return TRUE;
    pacer_.setInterrupted(false);
    return unlockStop();
}

GstFlowReturn SourceElement::create(GstBuffer** result)
{
    if (hasFailed()) // In doSeek().
        return GST_FLOW_ERROR;
    announceBackend();
    Ref<GstBuffer> buffer = std::move(stream_->unsent);
    if (const bool flushed = flushed_.exchange(false); flushed || !buffer) {
        GstFlowReturn flow = makeBuffer(buffer);
        // What is found at the end can go downstream only before EOS.
        if (flow == GST_FLOW_EOS || (flow == GST_FLOW_OK && base()->num_buffers_left == 0))
            (void)stream_->maker.source().conclude();
        if (flow == GST_FLOW_EOS)
            reporter().journal()->update([](UpstreamState& state) { state.awaitsSender = false; });
        if (flow == GST_FLOW_OK && stream_->maker.source().pacing() == Pacing::ByClock)
            flow = pacer_.hold(element(), buffer.get());
        if (flow != GST_FLOW_OK)
            return flow;
        tagOrientation(flushed);
    }
    if (gst_base_src_is_live(base()))
        stream_->unsent.reset(gst_buffer_ref(buffer.get()));
    *result = buffer.release();
    return GST_FLOW_OK;
}

GstFlowReturn SourceElement::makeBuffer(Ref<GstBuffer>& buffer)
{
    for (;;) {
        buffer.reset();
        std::optional<FrameInfo> info;
        GstFlowReturn flow = awaitNegotiatedFrame();
        if (flow == GST_FLOW_OK) {
            applyControls();
            const Ref<GstBufferPool> pool(gst_base_src_get_buffer_pool(base()));
            flow = stream_->maker.read(pool.get(), buffer, info);
        }
        if (flow != GST_FLOW_OK)
            return flow;
        if (!info)
            continue;

        const GstClockTime stop = base()->segment.stop;
        if (info->time && GST_CLOCK_TIME_IS_VALID(stop) && toClockTime(info->time) >= stop)
            return GST_FLOW_EOS;
        if (info->corrupted && stream_->onFault == FaultPolicy::Drop) {
            reporter().count(Tally::Drops, 1);
            stream_->discontinuous = true;
            continue;
        }
        info->discontinuous |= std::exchange(stream_->discontinuous, false);
        stream_->maker.stamp(buffer.get(), *info);
        reportDrops(*info);
        if (info->discontinuous)
            postLoss(*info);
        return GST_FLOW_OK;
    }
}

GstFlowReturn SourceElement::awaitNegotiatedFrame()
{
    FrameSource& source = stream_->maker.source();
    do {
        Flow flow = waiter().checkpoint();
        if (flow == Flow::Ok) {
            // A core draws a frame while it is awaited, so it needs its settings before that.
            if (source.drawsAhead())
                applyControls();
            flow = source.awaitFrame();
        }
        if (flow != Flow::Ok || !source.needsFormat())
            return toFlowReturn(flow);
    } while (gst_base_src_negotiate(base()));

    const bool flushing =
        GST_PAD_IS_FLUSHING(GST_BASE_SRC_PAD(base())) || waiter().checkpoint() != Flow::Ok;
    return flushing ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
}

/// The base class sends the tag just before the next buffer, unless a flush discards it.
void SourceElement::tagOrientation(bool afterFlush)
{
    if (!stream_->orientation && !stream_->tagged)
        return;
    const Orientation orientation = stream_->orientation.value_or(Orientation::Rotate0);
    if (std::exchange(stream_->tagged, orientation) != orientation || afterFlush)
        parent<GstElementClass>()->send_event(element(), newOrientationTag(orientation).release());
}

void SourceElement::applyControls()
{
    const GstClockTime time = toClockTime(stream_->maker.source().nextTime());
    if (GST_CLOCK_TIME_IS_VALID(time)) {
        // The plain conversion has no answer for the frame in which a seek landed.
        guint64 streamTime = 0;
        if (gst_segment_to_stream_time_full(&base()->segment, GST_FORMAT_TIME, time, &streamTime) >
            0)
            gst_object_sync_values(GST_OBJECT_CAST(element()), streamTime);
    }
    stream_->maker.source().setPattern(pattern_.get());
}

/// Drops between two frames are lost video, unless the stream was paused or broke off there.
void SourceElement::reportDrops(const FrameInfo& info)
{
    Stream& stream = *stream_;
    const uint64_t drops = reporter().takeUnexplainedDrops();
    reporter().forgetCause();
    const auto last = std::exchange(stream.lastIndex, info.index);
    if (const unsigned pauses = waiter().pauseCount();
        std::exchange(stream.pauses, pauses) != pauses && last) {
        // Hardware runs on in a pause, and the frames that it had queued come before the gap.
        const FrameSource& source = stream.maker.source();
        stream.excusedFrames =
            1 + (source.pacing() == Pacing::Arrival ? source.queueDepth().value_or(0) : 0);
    }
    if (stream.excusedFrames > 0)
        --stream.excusedFrames;
    else if (drops > 0 && last && !info.followsGap)
        reporter().tellCheckers(
            droppedFault(drops, *last + 1,
                         "A source drops frames when the pipeline does not take them in time."));
}

void SourceElement::postLoss(const FrameInfo& info)
{
    const GstSegment& segment = base()->segment;
    const GstClockTime time = toClockTime(info.time);
    GstMessage* message =
        gst_message_new_qos(GST_OBJECT_CAST(element()), gst_base_src_is_live(base()),
                            gst_segment_to_running_time(&segment, GST_FORMAT_TIME, time),
                            gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, time), time,
                            toClockTime(info.duration));
    gst_message_set_qos_stats(message, GST_FORMAT_BUFFERS, reporter().total(Tally::Frames),
                              reporter().total(Tally::Drops));
    gst_element_post_message(element(), message);
}

} // namespace axv::gst
