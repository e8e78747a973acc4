#include "gst/reports/foreign_watch.h"

#include <algorithm>
#include <functional>

#include "gst/reports/element_reporter.h"

namespace axv::gst {

struct ForeignWatch::Probe {
    static constexpr uint64_t kNone = UINT64_MAX;

    static GstPadProbeReturn onBuffer(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data)
    {
        Probe& probe = **static_cast<std::shared_ptr<Probe>*>(data);
        const uint64_t index = probe.buffers++;
        if (GST_BUFFER_FLAG_IS_SET(GST_PAD_PROBE_INFO_BUFFER(info), GST_BUFFER_FLAG_CORRUPTED) &&
            index >= probe.warmUp && probe.firstFlagged == kNone)
            probe.firstFlagged = index;
        return GST_PAD_PROBE_OK;
    }

    uint64_t warmUp = 0;
    uint64_t buffers = 0;
    std::atomic<uint64_t> firstFlagged = kNone;
};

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

ForeignWatch::~ForeignWatch()
{
    for (const auto& [pad, watched] : pads_)
        gst_pad_remove_probe(pad, watched.id);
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
    for (Ref<GstPad>& pad : inputsOf(element)) {
        if (pads_.contains(pad.get()))
            continue;
        auto probe = std::make_shared<Probe>();
        probe->warmUp = warmUp_;
        const gulong id = gst_pad_add_probe(
            pad.get(), GST_PAD_PROBE_TYPE_BUFFER, Probe::onBuffer, new std::shared_ptr(probe),
            [](gpointer data) { delete static_cast<std::shared_ptr<Probe>*>(data); });
        GstPad* key = pad.get();
        pads_[key] = {std::move(pad), id, std::move(probe)};
    }
}

std::optional<Fault> ForeignWatch::firstCorruption(const Branch& upstream) const
{
    for (size_t i = upstream.pads.size(); i-- > 0;) {
        const auto watched = pads_.find(upstream.pads[i].get());
        if (watched == pads_.end() || watched->second.probe->firstFlagged == Probe::kNone)
            continue;
        Fault fault = corruptedFault(watched->second.probe->firstFlagged);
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
    return news;
}

} // namespace axv::gst
