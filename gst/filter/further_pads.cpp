#include "gst/filter/further_pads.h"

#include <algorithm>
#include <charconv>

#include "fpga/base/error.h"
#include "gst/object/flow_return.h"
#include "gst/object/guard.h"

namespace axv::gst {

namespace {

constexpr std::string_view kFurtherPadPrefix = "sink_";

/// 0 if it is no name of a further pad.
unsigned padNumberIn(std::string_view name)
{
    unsigned number = 0;
    if (name.starts_with(kFurtherPadPrefix))
        std::from_chars(name.data() + kFurtherPadPrefix.size(), name.data() + name.size(), number);
    return number;
}

BufferFeed& furtherFeedOf(FilterRun& run, unsigned number)
{
    if (!run.furtherInput)
        throw Error(ErrorKind::Settings,
                    "The pad sink_{} needs rtl: only a simulated design has further inputs.",
                    number);
    if (!run.furtherFeeds.contains(number))
        run.furtherFeeds.try_emplace(number, run.furtherInput(number));
    return run.furtherFeeds.at(number);
}

} // namespace

template <auto Method, typename Result, typename... Args>
Result FurtherPads::onPad(GstPad* pad, GstObject* parent, Args... args) noexcept
{
    return guard<Result>(parent, [&](Element& /*element*/) {
        return (static_cast<FurtherPads*>(gst_pad_get_element_private(pad))->*Method)(pad, args...);
    });
}

FurtherPads::Input* FurtherPads::find(GstPad* pad)
{
    const auto found = inputs_.find(padNumberIn(GST_OBJECT_NAME(pad)));
    return found != inputs_.end() && found->second.pad == pad ? &found->second : nullptr;
}

template <typename Change>
void FurtherPads::update(GstPad* pad, Change change)
{
    const std::lock_guard lock(mutex_);
    if (Input* input = find(pad))
        change(*input);
    changed_.notify_all();
}

void FurtherPads::addTemplate(GstElementClass* klass)
{
    gst_element_class_add_pad_template(
        klass,
        gst_pad_template_new("sink_%u", GST_PAD_SINK, GST_PAD_REQUEST, capsForEveryFormat().get()));
}

GstPad* FurtherPads::request(GstPadTemplate* pattern, const char* name)
{
    std::unique_lock lock(mutex_);
    const bool isNamed = name != nullptr && std::string_view(name) != "sink_%u";
    unsigned number = isNamed ? padNumberIn(name) : 1;
    while (!isNamed && inputs_.contains(number))
        ++number;
    if (number == 0 || inputs_.contains(number))
        return nullptr;
    GstPad* pad = gst_pad_new_from_template(pattern, fmt::format("sink_{}", number).c_str());
    inputs_[number].pad = pad;
    lock.unlock();

    gst_pad_set_element_private(pad, this);
    gst_pad_set_activatemode_function(pad, onPad<&FurtherPads::activate>);
    gst_pad_set_chain_function(pad, onPad<&FurtherPads::chain>);
    gst_pad_set_event_function(pad, onPad<&FurtherPads::event>);
    gst_pad_set_query_function(pad, onPad<&FurtherPads::query>);
    gst_element_add_pad(element_, pad);
    return pad;
}

void FurtherPads::release(GstPad* pad)
{
    update(pad, [&](Input& /*input*/) { inputs_.erase(padNumberIn(GST_OBJECT_NAME(pad))); });
    gst_pad_set_active(pad, FALSE);
    gst_element_remove_pad(element_, pad);
}

gboolean FurtherPads::activate(GstPad* pad, GstPadMode mode, gboolean active)
{
    update(pad, [&](Input& input) { input = {.pad = pad, .isFlushing = !active}; });
    return mode == GST_PAD_MODE_PUSH;
}

GstFlowReturn FurtherPads::chain(GstPad* pad, GstBuffer* buffer)
{
    Ref<GstBuffer> owner(buffer);
    for (std::unique_lock lock(mutex_);; changed_.wait(lock)) {
        Input* input = find(pad);
        if (input == nullptr || input->isFlushing)
            return GST_FLOW_FLUSHING;
        if (!input->caps)
            return GST_FLOW_NOT_NEGOTIATED;
        // A seek that has yet to reach the main pad will undo its end.
        if (isFinished_ && seeks_ == 0)
            return GST_FLOW_EOS;
        if (!input->next.buffer) {
            input->next = {std::move(owner), Ref<GstCaps>(gst_caps_ref(input->caps.get()))};
            changed_.notify_all();
            return GST_FLOW_OK;
        }
    }
}

/// None goes downstream: the main pad's stream is the output's.
gboolean FurtherPads::event(GstPad* pad, GstEvent* event)
{
    const Ref<GstEvent> owner(event);
    update(pad, [event](Input& input) {
        GstCaps* caps = nullptr;
        switch (GST_EVENT_TYPE(event)) {
        case GST_EVENT_CAPS:
            gst_event_parse_caps(event, &caps);
            input.caps.reset(gst_caps_ref(caps));
            break;
        case GST_EVENT_FLUSH_START:
        case GST_EVENT_FLUSH_STOP:
            input.isFlushing = GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_START;
            input.next = {};
            input.hasEnded = false;
            break;
        case GST_EVENT_EOS:
        case GST_EVENT_STREAM_START:
            input.hasEnded = GST_EVENT_TYPE(event) == GST_EVENT_EOS;
            break;
        default:
            break;
        }
    });
    return TRUE;
}

/// They are kept, since there is no run between a flush and the next frame.
Ref<GstCaps> FurtherPads::wishesOf(GstPad* pad)
{
    Ref<GstCaps> wishes;
    if (const auto run = prepared_(); run && run->furtherInput)
        wishes = SinkWishes::of(*run->furtherInput(padNumberIn(GST_OBJECT_NAME(pad)))).caps();
    update(pad, [&wishes](Input& input) {
        if (wishes)
            input.wishes = std::move(wishes);
        wishes.reset(input.wishes ? gst_caps_ref(input.wishes.get()) : nullptr);
    });
    return wishes;
}

gboolean FurtherPads::query(GstPad* pad, GstQuery* query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS) {
        acceptTemplateCaps(pad, query);
        return TRUE;
    }
    if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION) {
        gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
        return TRUE;
    }
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
        return FALSE;

    GstCaps* filter = nullptr;
    gst_query_parse_caps(query, &filter);
    Ref<GstCaps> caps = wishesOf(pad);
    // Where upstream has no choice it is let through, so that the element can say what is wrong.
    if (!caps || (filter != nullptr && !gst_caps_can_intersect(filter, caps.get())))
        caps.reset(gst_pad_get_pad_template_caps(pad));
    if (filter != nullptr)
        caps.reset(gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST));
    gst_query_set_caps_result(query, caps.get());
    return TRUE;
}

void FurtherPads::setInterrupted(bool interrupted)
{
    const std::lock_guard lock(mutex_);
    isInterrupted_ = interrupted;
    changed_.notify_all();
}

void FurtherPads::setFinished(bool finished)
{
    const std::lock_guard lock(mutex_);
    isFinished_ = finished;
    changed_.notify_all();
}

/// A seek flushes the pads one after another. Until it has reached them all, a frame from before
/// it could meet one from after it.
gboolean FurtherPads::sendUpstream(GstPad* srcPad, GstEvent* event)
{
    const unsigned seeks = GST_EVENT_TYPE(event) == GST_EVENT_SEEK ? 1 : 0;
    std::unique_lock lock(mutex_);
    seeks_ += seeks;
    lock.unlock();
    const gboolean sent = gst_pad_event_default(srcPad, GST_OBJECT_CAST(element_), event);
    lock.lock();
    seeks_ -= seeks;
    changed_.notify_all();
    return sent;
}

bool FurtherPads::allHaveAFrame() const
{
    return std::all_of(inputs_.begin(), inputs_.end(), [this](const auto& entry) {
        const Input& input = entry.second;
        return seeks_ == 0 && (input.next.buffer || input.hasEnded);
    });
}

/// The frame of the first pad after `number`, which is 0 before the first and after the last.
GstFlowReturn FurtherPads::takeNext(unsigned& number, Frame& frame)
{
    std::unique_lock lock(mutex_);
    if (number == 0) {
        for (const auto& [each, input] : inputs_) {
            if (!input.next.buffer && !input.hasEnded && !gst_pad_is_linked(input.pad))
                throw Error(ErrorKind::Settings,
                            "The pad sink_{} is not linked, so its input gets no video.", each);
        }
        changed_.wait(lock, [this] { return isInterrupted_ || allHaveAFrame(); });
    }
    const auto found = inputs_.upper_bound(number);
    number = found == inputs_.end() ? 0 : found->first;
    if (isInterrupted_)
        return GST_FLOW_FLUSHING;
    if (number == 0)
        return GST_FLOW_OK;

    Input& input = found->second;
    if (input.next.buffer)
        input.last = std::exchange(input.next, {});
    changed_.notify_all();
    if (!input.last.buffer && input.hasEnded)
        throw Error(ErrorKind::Stream, "The stream of the pad sink_{} ended without a frame.",
                    number);
    frame.buffer.reset(input.last.buffer ? gst_buffer_ref(input.last.buffer.get()) : nullptr);
    frame.caps.reset(input.last.caps ? gst_caps_ref(input.last.caps.get()) : nullptr);
    return GST_FLOW_OK;
}

GstFlowReturn FurtherPads::feed(FilterRun& run)
{
    GstSegment untimed{};
    gst_segment_init(&untimed, GST_FORMAT_UNDEFINED);
    Frame frame;
    for (unsigned number = 0;;) {
        if (const GstFlowReturn flow = takeNext(number, frame); flow != GST_FLOW_OK || number == 0)
            return flow;
        // A pad may have been added since the wait.
        if (!frame.buffer)
            continue;
        BufferFeed& further = furtherFeedOf(run, number);
        further.setCaps(frame.caps.get());
        further.configure(further.video()->formatOf(frame.buffer.get()));
        if (const Flow flow = further.send(frame.buffer.get(), untimed); flow != Flow::Ok)
            return toFlowReturn(flow);
    }
}

} // namespace axv::gst
