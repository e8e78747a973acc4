#include "gst/reports/foreign_watch.h"

#include <algorithm>
#include <functional>

#include "gst/reports/element_reporter.h"

namespace axv::gst {

ForeignWatch::WatchedPad::WatchedPad(GstPad* pad, uint64_t warmUp)
    : firstFlagged(std::make_shared<std::atomic<uint64_t>>(kNone)),
      probe(pad, GST_PAD_PROBE_TYPE_BUFFER,
            [first = firstFlagged, warmUp, index = uint64_t{0}](GstPad* /*at*/,
                                                                GstPadProbeInfo* info) mutable {
                if (GST_BUFFER_FLAG_IS_SET(info->data, GST_BUFFER_FLAG_CORRUPTED) &&
                    index >= warmUp && *first == kNone)
                    *first = index;
                ++index;
                return GST_PAD_PROBE_OK;
            })
{
}

void ForeignWatch::Shared::keep(GstMessage* message)
{
    // Sinks post QoS of their own accord, and nothing takes messages while no frames come.
    constexpr size_t kMostMessages = 1000;
    if (!GST_IS_ELEMENT(message->src) ||
        GST_OBJECT_FLAG_IS_SET(message->src, GST_ELEMENT_FLAG_SINK) ||
        ElementReporter::of(GST_ELEMENT_CAST(message->src)) != nullptr)
        return;
    messages.with([message](auto& kept) {
        if (kept.size() < kMostMessages)
            kept.push_back(Ref<GstMessage>(gst_message_ref(message)));
    });
    hasNews = true;
}

ForeignWatch::ForeignWatch(GstElement* element, uint64_t warmUp)
    : warmUp_(warmUp), qos_(element, GST_MESSAGE_QOS, std::bind_front(&Shared::keep, shared_)),
      warnings_(element, GST_MESSAGE_WARNING, std::bind_front(&Shared::keep, shared_))
{
    // A demuxer is linked only once buffers have gone into it, so any element may turn out to lead
    // here.
    const bool mayGrow = std::ranges::any_of(
        inputsOf(element), [](const Ref<GstPad>& pad) { return Branch(pad.get()).isUnlinked; });
    for (const auto& other : mayGrow ? elementsAround(element) : std::vector<Ref<GstElement>>())
        watchInputsOf(other.get());
}

void ForeignWatch::follow(const Branch& upstream)
{
    for (const Ref<GstElement>& element : upstream.elements)
        watchInputsOf(element.get());
}

void ForeignWatch::watchInputsOf(GstElement* element)
{
    if (GST_IS_BIN(element) || ElementReporter::of(element) != nullptr)
        return;
    for (const Ref<GstPad>& pad : inputsOf(element))
        pads_.try_emplace(pad.get(), pad.get(), warmUp_);
    if (LeakMeter::isLeakyQueue(element))
        queues_.try_emplace(element, element);
}

bool ForeignWatch::hasNews() const
{
    return shared_->hasNews ||
           std::ranges::any_of(queues_, [](auto& queue) { return queue.second.hasNews(); });
}

std::optional<Fault> ForeignWatch::firstCorruption(const Branch& upstream) const
{
    for (size_t i = upstream.pads.size(); i-- > 0;) {
        const auto watched = pads_.find(upstream.pads[i].get());
        if (watched == pads_.end() || *watched->second.firstFlagged == WatchedPad::kNone)
            continue;
        Fault fault = corruptedFault(*watched->second.firstFlagged);
        if (const Ref<GstObject> element(gst_pad_get_parent(watched->first)); element)
            fault.stream = takeString(gst_object_get_name(element.get()));
        return fault;
    }
    return std::nullopt;
}

ForeignWatch::News ForeignWatch::takeNews(const Branch& upstream, bool betweenFrames)
{
    shared_->hasNews = false;
    News news;
    for (const auto& message :
         shared_->messages.with([](auto& kept) { return std::exchange(kept, {}); })) {
        if (!upstream.has(message->src))
            continue;
        const std::string element = takeString(gst_object_get_name(message->src));
        if (GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_QOS) {
            Fault drop = droppedFault(1, {}, "It was late, or could not be decoded.");
            drop.stream = element;
            if (betweenFrames)
                news.faults.push_back(std::move(drop));
            continue;
        }
        GError* parsed = nullptr;
        gst_message_parse_warning(message.get(), &parsed, nullptr);
        const Ref<GError> warning(parsed);
        news.warnings.emplace_back(element, warning->message);
        if (g_error_matches(parsed, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE) ||
            g_error_matches(parsed, GST_STREAM_ERROR, GST_STREAM_ERROR_DEMUX))
            news.faults.push_back({.kind = FaultKind::FrameCorrupted,
                                   .message = warning->message,
                                   .stream = element});
    }
    for (auto& [queue, meter] : queues_) {
        const uint64_t leaks = meter.takeLeaks();
        if (leaks == 0 || !upstream.has(GST_OBJECT_CAST(queue)))
            continue;
        Fault& drop = news.leaks.emplace_back(
            droppedFault(leaks, {},
                         "A leaky queue discards frames when it is full. If that is meant, put "
                         "framestamp after it, which says that the frames from there on count."));
        drop.stream = takeString(gst_element_get_name(queue));
    }
    return news;
}

} // namespace axv::gst
