#include "gst/filter/filter_element.h"

#include <utility>

#include "fpga/base/error.h"
#include "gst/buffers/aux_meta.h"
#include "gst/buffers/mapped_frame.h"
#include "gst/caps/dma_buf_caps.h"
#include "gst/filter/filter_caps.h"
#include "gst/object/clock_time.h"
#include "gst/object/guard.h"
#include "gst/reports/stream_notices.h"

namespace axv::gst {

namespace {

GstPad* addPad(GstElement* element, const char* name)
{
    GstPad* pad = gst_pad_new_from_template(gst_element_get_pad_template(element, name), name);
    gst_element_add_pad(element, pad);
    return pad;
}

/// An output that is not linked may be linked later, so frames keep going through.
bool goesOn(GstFlowReturn flow)
{
    return flow == GST_FLOW_OK || flow == GST_FLOW_NOT_LINKED;
}

} // namespace

template <auto Method, typename Result, typename... Args>
Result FilterElement::onPad(GstPad* /*pad*/, GstObject* parent, Args... args) noexcept
{
    return guarded<Method, Result>(parent, args...);
}

FilterElement::FilterElement(const Context& context)
    : BackendElement(context), sinkPad_(addPad(element(), "sink")),
      srcPad_(addPad(element(), "src"))
{
    gst_pad_set_chain_function(sinkPad_, onPad<&FilterElement::chain>);
    gst_pad_set_event_function(sinkPad_, onPad<&FilterElement::sinkEvent>);
    gst_pad_set_query_function(sinkPad_, onPad<&FilterElement::sinkQuery>);
    gst_pad_set_query_function(srcPad_, onPad<&FilterElement::srcQuery>);
    gst_pad_set_event_function(srcPad_, onPad<&FilterElement::srcEvent>);
    gst_pad_set_activatemode_function(srcPad_, onPad<&FilterElement::activate>);
}

void FilterElement::initClass(GstElementClass* klass)
{
    addPadTemplate(klass, GST_PAD_SINK, withDmaBufCaps(capsForEveryFormat()));
    addPadTemplate(klass, GST_PAD_SRC, withDmaBufCaps(capsForEveryFormat()));
    FurtherPads::addTemplate(klass);
    klass->request_new_pad = guarded<&FilterElement::requestPad>;
    klass->release_pad = guarded<&FilterElement::releasePad>;
    registerAuxMeta();
}

Properties FilterElement::properties()
{
    Properties list = commonProperties();
    list.push_back(
        setting<&Settings::onFault>({"on-fault", "What to do when the output has a fault"},
                                    "GstAxivideoOnFault", kFaultPolicyNames));
    list.push_back(setting<&Settings::auxPackets>(
        {"aux-packets", "Auxiliary packets to add to the input under intel-full: "
                        "FRAME:WORD:WORD... in hex words, comma-separated"}));
    return list;
}

void FilterElement::open()
{
    refuseEmptyPaths();
    started_ = settings().get();
    if (started_.hasHostStream())
        throw Error(ErrorKind::Settings,
                    "A filter's streams go to its IP and come back, so it has no use for {}. That "
                    "is for vdmasink and axistreamsrc.",
                    started_.link.empty() ? "location" : "link");
    opener_ = std::this_thread::get_id();
    gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
    reporter().reset(started_.onFault == FaultPolicy::Error);
    openRun();
    setActiveBackend(progress_.get().run->feed.sink().backend());
}

void FilterElement::close()
{
    Progress last;
    progress_.update([&](Progress& now) { std::swap(now, last); });
    queue_.clear();
    notices_.set({});
    caps_.reset();
}

void FilterElement::openRun()
{
    // The old ends go first, and outside the lock: the new ones may need the same device.
    std::shared_ptr<Run> run;
    progress_.update([&](Progress& now) { std::swap(now.run, run); });
    run.reset();

    waiter().rearm();
    outputWaiter_.rearm();
    queue_.dropFrames();
    started_.registers = takeRegisters();
    const FilterServices both{services(waiter(), sharedReporter_),
                              services(outputWaiter_, sharedReporter_)};
    run = std::make_shared<Run>(openEnds(started_, both), started_,
                                FilterOutput::Context{srcPad_, queue_, sharedReporter_, waiter(),
                                                      [this] { pushNotices(); },
                                                      both.output.logCopy});
    progress_.update([&](Progress& now) {
        now.run = run;
        now.phase = Phase::Preparing;
        now.flow = GST_FLOW_OK;
    });
}

gboolean FilterElement::activate(GstPadMode mode, gboolean active)
{
    if (mode != GST_PAD_MODE_PUSH)
        return FALSE;
    if (!active) {
        interrupt();
        return gst_pad_stop_task(srcPad_);
    }
    furtherPads_.setInterrupted(false);
    furtherPads_.setFinished(false);
    progress_.update([](Progress& now) { now.flushing = false; });
    startTask();
    return TRUE;
}

void FilterElement::startTask()
{
    const auto run = [](gpointer self) noexcept { static_cast<FilterElement*>(self)->task(); };
    // Under the lock, so that a pad that has been deactivated gets no task.
    progress_.update([&](const Progress& now) {
        if (!now.flushing && now.run)
            gst_pad_start_task(srcPad_, run, this, nullptr);
    });
}

void FilterElement::interrupt()
{
    progress_.update([](Progress& now) { now.flushing = true; });
    furtherPads_.setInterrupted(true);
    waiter().interrupt();
    outputWaiter_.interrupt();
    if (const auto run = progress_.get().run)
        run->output.interrupt();
}

/// Waits for a run that can take frames, and opens a new one if the last has ended.
GstFlowReturn FilterElement::readyRun()
{
    const auto isSpent = [](const Progress& now) {
        return now.phase == Phase::Over && now.flow == GST_FLOW_OK && !now.flushing;
    };
    if (isSpent(progress_.get())) {
        gst_pad_pause_task(srcPad_);
        openRun();
        startTask();
    }
    const Progress now =
        progress_.await([](const Progress& each) { return each.phase != Phase::Preparing; });
    if (now.flushing)
        return GST_FLOW_FLUSHING;
    if (!goesOn(now.flow))
        return now.flow;
    if (caps_ && !now.run->feed.video())
        now.run->feed.setCaps(caps_.get());
    return GST_FLOW_OK;
}

/// Returns once all the frames that went in have gone downstream.
void FilterElement::finishRun()
{
    const Progress before =
        progress_.await([](const Progress& each) { return each.phase != Phase::Preparing; });
    if (before.phase != Phase::Running || before.flushing)
        return;
    queue_.close();
    if (before.run->feed.sink().drain() != Flow::Interrupted)
        progress_.await([](const Progress& each) { return each.phase == Phase::Over; });
}

GstFlowReturn FilterElement::chain(GstBuffer* buffer)
{
    const Ref<GstBuffer> owner(buffer);
    if (!caps_)
        return goesOn(progress_.get().flow) ? GST_FLOW_NOT_NEGOTIATED : progress_.get().flow;
    GstFlowReturn flow = GST_FLOW_ERROR;
    try {
        flow = send(buffer);
    } catch (...) {
        // The output may be waiting for the rest of this frame.
        outputWaiter_.interrupt();
        progress_.update([](Progress& now) { now.flow = GST_FLOW_ERROR; });
        pushNotices();
        throw;
    }
    const Progress now = progress_.get();
    return now.flushing ? GST_FLOW_FLUSHING : now.flow != GST_FLOW_OK ? now.flow : flow;
}

GstFlowReturn FilterElement::send(GstBuffer* buffer)
{
    if (const GstFlowReturn flow = readyRun(); flow != GST_FLOW_OK)
        return flow;
    Progress now = progress_.get();
    const VideoFormat format = now.run->feed.video()->formatOf(buffer);
    if (now.phase == Phase::Running && format != now.run->feed.configured()) {
        now = {};
        finishRun();
        if (const GstFlowReturn flow = readyRun(); flow != GST_FLOW_OK)
            return flow;
        now = progress_.get();
    }

    // A flush since readyRun() has ended the run, perhaps before its output had a format.
    if (now.flushing)
        return GST_FLOW_FLUSHING;

    Run& run = *now.run;
    if (now.phase == Phase::Ready) {
        run.feed.configure(format);
        if (const GstFlowReturn flow = run.output.start(format, caps_.get()); flow != GST_FLOW_OK)
            return flow;
        announceBackend();
        progress_.update([](Progress& each) {
            each.phase = each.phase == Phase::Ready ? Phase::Running : each.phase;
        });
    }
    if (const GstFlowReturn flow = furtherPads_.feed(run); flow != GST_FLOW_OK)
        return flow;
    queue_.addFrame(buffer, cropOf(buffer, *run.feed.video()) != nullptr);
    return toFlowReturn(run.feed.send(buffer, segment_));
}

gboolean FilterElement::setCaps(GstCaps* caps)
{
    if (caps_ && gst_caps_is_equal(caps, caps_.get()))
        return TRUE;
    finishRun();
    caps_.reset();
    // If the run has failed or is flushing, chain() says so: refusing would add a false error.
    if (readyRun() == GST_FLOW_OK)
        progress_.get().run->feed.setCaps(caps);
    caps_.reset(gst_caps_ref(caps));

    const Fraction rate = VideoCaps(caps).format.bufferRate();
    const Fraction before = progress_.get().bufferRate;
    progress_.update([rate](Progress& now) { now.bufferRate = rate; });
    if (before != rate)
        gst_element_post_message(element(), gst_message_new_latency(GST_OBJECT_CAST(element())));
    return TRUE;
}

/// Downstream wanted no more of one segment or stream, and may want the next.
void FilterElement::forgetDownstreamEos()
{
    progress_.update(
        [](Progress& now) { now.flow = now.flow == GST_FLOW_EOS ? GST_FLOW_OK : now.flow; });
}

gboolean FilterElement::sinkEvent(GstEvent* event)
{
    Ref<GstEvent> owner(event);
    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_FLUSH_START: {
        const gboolean pushed = gst_pad_push_event(srcPad_, owner.release());
        interrupt();
        gst_pad_pause_task(srcPad_);
        return pushed;
    }
    case GST_EVENT_FLUSH_STOP:
        // Without FLUSH_START before it, the task still runs.
        interrupt();
        gst_pad_pause_task(srcPad_);
        queue_.flush();
        notices_.set({});
        streamRestarted();
        furtherPads_.setInterrupted(!gst_pad_is_active(srcPad_));
        furtherPads_.setFinished(false);
        // A flush during the build has left upstream to choose its format blindly.
        if (!progress_.get().preferredFormats)
            gst_pad_push_event(sinkPad_, gst_event_new_reconfigure());
        gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
        progress_.update([this](Progress& now) {
            now.phase = Phase::Over;
            now.flow = GST_FLOW_OK;
            now.flushing = !gst_pad_is_active(srcPad_);
        });
        break;
    case GST_EVENT_CAPS: {
        GstCaps* caps = nullptr;
        gst_event_parse_caps(event, &caps);
        return setCaps(caps);
    }
    case GST_EVENT_EOS:
        furtherPads_.setFinished(true);
        // Downstream gets its EOS even if draining fails.
        guard<void>(element(), [this](Element& /*self*/) { finishRun(); });
        if (progress_.get().phase == Phase::Running) {
            outputWaiter_.interrupt();
            progress_.await([](const Progress& now) { return now.phase == Phase::Over; });
        }
        // A flush ends those waits while the task may still be using the queue.
        if (progress_.get().flushing)
            return TRUE;
        if (const GstFlowReturn flow = progress_.get().flow;
            flow == GST_FLOW_NOT_LINKED || flow < GST_FLOW_EOS)
            GST_ELEMENT_FLOW_ERROR(element(), flow);
        queue_.dropFrames();
        queue_.pushEvents(srcPad_);
        announceBackend();
        pushNotices();
        forgetDownstreamEos();
        break;
    case GST_EVENT_SEGMENT:
        gst_event_copy_segment(event, &segment_);
        furtherPads_.setFinished(false);
        forgetDownstreamEos();
        [[fallthrough]];
    default:
        if (hasTypeFlag(event, GST_EVENT_TYPE_SERIALIZED))
            owner =
                queue_.addEvent(std::move(owner), GST_EVENT_TYPE(event) != GST_EVENT_STREAM_START &&
                                                      !gst_pad_has_current_caps(srcPad_));
    }
    if (!owner || gst_pad_push_event(srcPad_, gst_event_ref(event)))
        return TRUE;
    // Only a flushing source pad refuses a sticky event. The sink pad may not be flushing yet, and
    // upstream would then take a refusal for an error.
    const bool isSticky = hasTypeFlag(event, GST_EVENT_TYPE_STICKY);
    if (isSticky && GST_EVENT_TYPE(event) != GST_EVENT_EOS)
        queue_.addEvent(std::move(owner), true);
    return isSticky;
}

/// Null unless its ports are known. As in sinkCaps(), the thread that changes states does not wait.
std::shared_ptr<FilterRun> FilterElement::preparedRun()
{
    const bool mayWait = std::this_thread::get_id() != opener_.load();
    const Progress now = progress_.await(
        [mayWait](const Progress& each) { return !mayWait || each.phase != Phase::Preparing; });
    return now.phase == Phase::Ready || now.phase == Phase::Running ? now.run : nullptr;
}

Ref<GstCaps> FilterElement::sinkCaps(GstCaps* filter)
{
    // Upstream is to choose among formats that the IP's ports allow, so it waits until they are
    // known. The thread that changes states must stay free to stop a build.
    const bool mayWait = std::this_thread::get_id() != opener_.load();
    const auto preferredFormats =
        progress_
            .await([mayWait](const Progress& now) {
                return !mayWait || now.preferredFormats || now.phase != Phase::Preparing;
            })
            .preferredFormats;
    return inputCapsOf(sinkPad_, srcPad_,
                       preferredFormats ? preferredFormats->caps().get() : nullptr, filter);
}

gboolean FilterElement::sinkQuery(GstQuery* query)
{
    switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_CAPS: {
        GstCaps* filter = nullptr;
        gst_query_parse_caps(query, &filter);
        gst_query_set_caps_result(query, sinkCaps(filter).get());
        return TRUE;
    }
    case GST_QUERY_ACCEPT_CAPS:
        acceptTemplateCaps(sinkPad_, query);
        return TRUE;
    case GST_QUERY_ALLOCATION:
    case GST_QUERY_DRAIN: {
        if (readyRun() != GST_FLOW_OK)
            return FALSE;
        // Upstream may be unable to go on until it has all its buffers back.
        const auto run = progress_.get().run;
        if (run->feed.sink().releaseDmaBufs() != Flow::Ok)
            return FALSE;
        if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION)
            run->feed.proposeAllocation(query, 0);
        return TRUE;
    }
    default:
        return gst_pad_query_default(sinkPad_, GST_OBJECT_CAST(element()), query);
    }
}

gboolean FilterElement::srcQuery(GstQuery* query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS) {
        GstCaps* filter = nullptr;
        gst_query_parse_caps(query, &filter);
        gst_query_set_caps_result(query, outputCapsOf(sinkPad_, srcPad_, filter).get());
        return TRUE;
    }
    if (!gst_pad_query_default(srcPad_, GST_OBJECT_CAST(element()), query))
        return FALSE;

    const Fraction rate = progress_.get().bufferRate;
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY && !rate.isZero()) {
        // A frame's time to go through, and one more if it needs the next to push it out.
        const GstClockTime own = toClockTime(timeOfFrame(2, rate));
        gboolean live = FALSE;
        GstClockTime least = 0;
        GstClockTime most = 0;
        gst_query_parse_latency(query, &live, &least, &most);
        gst_query_set_latency(query, live, least + own,
                              GST_CLOCK_TIME_IS_VALID(most) ? most + own : most);
    }
    return TRUE;
}

void FilterElement::task() noexcept
{
    const auto flow = guard<GstFlowReturn>(element(), [this](Element& /*self*/) {
        try {
            return serve(*progress_.get().run);
        } catch (...) {
            // Whoever writes a report on the error must have had the faults that led to it.
            pushNotices();
            throw;
        }
    });
    gst_pad_pause_task(srcPad_);
    progress_.update([&](Progress& now) {
        if (flow != GST_FLOW_CUSTOM_SUCCESS) {
            now.flow = goesOn(now.flow) ? flow : now.flow;
            waiter().interrupt();
        }
        now.phase = Phase::Over;
    });
}

GstFlowReturn FilterElement::serve(Run& run)
{
    if (const Flow flow = run.prepare(); flow != Flow::Ok)
        return toFlowReturn(flow);
    auto preferredFormats = std::make_shared<const SinkWishes>(SinkWishes::of(run.feed.sink()));
    progress_.update([&](Progress& now) {
        now.preferredFormats = std::move(preferredFormats);
        now.phase = Phase::Ready;
    });
    if (progress_.await([](const Progress& now) { return now.phase != Phase::Ready; }).flushing)
        return GST_FLOW_FLUSHING;

    for (;;) {
        const GstFlowReturn flow = run.output.pushNext();
        // A script's steps at the end need the run, which upstream is now told to end.
        const bool awaitsEnd = flow == GST_FLOW_EOS && reporter().journal()->read().hasEndSteps;
        if (!goesOn(flow) && !awaitsEnd)
            return flow;
        progress_.update([flow](Progress& now) { now.flow = goesOn(now.flow) ? flow : now.flow; });
    }
}

void FilterElement::forward(const StreamEvent& notice)
{
    notices_.with([&](std::vector<StreamEvent>& notices) { notices.push_back(notice); });
}

void FilterElement::pushNotices()
{
    if (const uint64_t drops = reporter().takeUnexplainedDrops(); drops > 0)
        reporter().tellCheckers(
            droppedFault(drops, {}, "They went in, and did not come out whole."));
    for (const StreamEvent& notice : notices_.with(
             [](std::vector<StreamEvent>& notices) { return std::exchange(notices, {}); }))
        gst_pad_push_event(srcPad_, toEvent(notice).release());
}

} // namespace axv::gst
