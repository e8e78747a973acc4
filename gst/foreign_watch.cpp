#include "gst/foreign_watch.h"

#include <algorithm>
#include <exception>

#include "gst/element_reporter.h"

namespace axv::gst {

struct ForeignWatch::Probe {
    static GstPadProbeReturn onBuffer(GstPad* pad, GstPadProbeInfo* info, gpointer data) noexcept
    {
        Probe& probe = *static_cast<Probe*>(data);
        const uint64_t index = probe.buffers++;
        if (!GST_BUFFER_FLAG_IS_SET(GST_PAD_PROBE_INFO_BUFFER(info), GST_BUFFER_FLAG_CORRUPTED) ||
            index < probe.warmUp)
            return GST_PAD_PROBE_OK;
        try {
            Fault fault = corruptedFault(index);
            fault.stream = probe.element;
            probe.shared->corruption.with([&](auto& first) { first = first.value_or(fault); });
        } catch (const std::exception& error) {
            GST_ERROR_OBJECT(pad, "%s", error.what());
        }
        return GST_PAD_PROBE_OK;
    }

    std::shared_ptr<Shared> shared;
    std::string element;
    uint64_t warmUp;
    uint64_t buffers = 0;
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
}

ForeignWatch::~ForeignWatch()
{
    for (const auto& [pad, id] : probes_)
        gst_pad_remove_probe(pad.get(), id);
}

void ForeignWatch::follow(const Branch& upstream)
{
    for (const Ref<GstPad>& pad : upstream.pads) {
        const Ref<GstElement> element(gst_pad_get_parent_element(pad.get()));
        if (!upstream.has(GST_OBJECT_CAST(element.get())) ||
            ElementReporter::of(element.get()) != nullptr ||
            std::ranges::any_of(probes_, [&pad](auto& probe) { return probe.first == pad; }))
            continue;
        auto probe = std::make_unique<Probe>(
            Probe{shared_, takeString(gst_element_get_name(element.get())), warmUp_});
        gulong& id =
            probes_.emplace_back(Ref<GstPad>(GST_PAD_CAST(gst_object_ref(pad.get()))), 0).second;
        id = gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, Probe::onBuffer,
                               probe.release(),
                               [](gpointer data) { delete static_cast<Probe*>(data); });
    }
}

ForeignWatch::News ForeignWatch::takeNews(const Branch& upstream)
{
    shared_->hasNews = false;
    News news;
    for (const auto& message :
         shared_->messages.with([](auto& kept) { return std::exchange(kept, {}); })) {
        if (!upstream.has(message->src))
            continue;
        const std::string element = takeString(gst_object_get_name(message->src));
        if (GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_QOS) {
            news.drops.push_back(droppedFault(1, {}, "It was late, or could not be decoded."));
            news.drops.back().stream = element;
            continue;
        }
        GError* parsed = nullptr;
        gst_message_parse_warning(message.get(), &parsed, nullptr);
        const Ref<GError> warning(parsed);
        news.warnings.emplace_back(element, warning->message);
        if (g_error_matches(parsed, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE) ||
            g_error_matches(parsed, GST_STREAM_ERROR, GST_STREAM_ERROR_DEMUX))
            news.failures.push_back({.kind = FaultKind::FrameCorrupted,
                                     .message = warning->message,
                                     .stream = element});
    }
    return news;
}

} // namespace axv::gst
