#include "tests/stress/stressed_pipeline.h"

#include <chrono>
#include <stdexcept>
#include <utility>

#include "tests/support/allocations.h"

namespace axv::test {

using gst::Ref;

namespace {

constexpr std::chrono::seconds kHangLimit{180};

bool isOurs(gpointer object)
{
    if (!GST_IS_ELEMENT(object))
        return false;
    const gchar* author = gst_element_get_metadata(GST_ELEMENT_CAST(object), "author");
    return author != nullptr && g_strrstr(author, "axivideo") != nullptr;
}

} // namespace

StressedPipeline::StressedPipeline(const std::string& line)
{
    GError* error = nullptr;
    GstElement* parsed =
        gst_parse_launch_full(line.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    const OwnAllocations own;
    if (parsed == nullptr)
        throw std::runtime_error(line + ": " + Ref<GError>(error)->message);
    pipeline_.reset(GST_ELEMENT_CAST(gst_object_ref_sink(parsed)));

    const auto onMessage = [](GstBus* /*bus*/, GstMessage* message, gpointer self) {
        static_cast<StressedPipeline*>(self)->onMessage(message);
        gst_message_unref(message);
        return GST_BUS_DROP;
    };
    gst_bus_set_sync_handler(Ref<GstBus>(gst_element_get_bus(get())).get(), onMessage, this,
                             nullptr);

    const auto onBuffer = [](GstPad* /*pad*/, GstPadProbeInfo* /*info*/, gpointer self) {
        static_cast<StressedPipeline*>(self)->update([](Seen& seen) { ++seen.buffers; });
        return GST_PAD_PROBE_OK;
    };
    const Ref<GstPad> pad(gst_element_get_static_pad(element("last").get(), "sink"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, onBuffer, this, nullptr);
}

StressedPipeline::~StressedPipeline()
{
    setState(GST_STATE_NULL);
}

Ref<GstElement> StressedPipeline::element(const char* name) const
{
    return Ref<GstElement>(gst_bin_get_by_name(GST_BIN(get()), name));
}

std::vector<GstElement*> StressedPipeline::ourElements() const
{
    std::vector<GstElement*> ours;
    GST_OBJECT_LOCK(get());
    for (const GList* child = GST_BIN_CHILDREN(get()); child != nullptr; child = child->next) {
        if (isOurs(child->data))
            ours.push_back(GST_ELEMENT_CAST(child->data));
    }
    GST_OBJECT_UNLOCK(get());
    return ours;
}

GstStateChangeReturn StressedPipeline::setState(GstState state) const
{
    return gst_element_set_state(get(), state);
}

void StressedPipeline::onMessage(GstMessage* message)
{
    const OwnAllocations own;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS) {
        update([](Seen& seen) { seen.eos = true; });
    } else if (gst_message_has_name(message, "axivideo-fault")) {
        update([](Seen& seen) { ++seen.faults; });
    } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
        GError* error = nullptr;
        gchar* debug = nullptr;
        gst_message_parse_error(message, &error, &debug);
        // GStreamer makes this of a sticky event that an element refuses while it is being stopped.
        // Any other cause has posted an error of its own.
        const bool echo = gst::takeString(debug).find("reason error") != std::string::npos;
        const std::string text =
            std::string(GST_MESSAGE_SRC_NAME(message)) + ": " + Ref<GError>(error)->message;
        update([&](Seen& seen) {
            seen.failed = true;
            if (isOurs(GST_MESSAGE_SRC(message)) && !echo)
                seen.errors.push_back(text);
        });
    }
}

void StressedPipeline::update(const std::function<void(Seen&)>& change)
{
    const std::lock_guard lock(mutex_);
    change(seen_);
    changed_.notify_all();
}

StressedPipeline::Seen
StressedPipeline::waitUntil(const std::function<bool(const Seen&)>& condition)
{
    const OwnAllocations own;
    std::unique_lock lock(mutex_);
    if (!changed_.wait_for(lock, kHangLimit, [&] { return seen_.failed || condition(seen_); }))
        throw std::runtime_error("The pipeline hung.");
    return seen_;
}

StressedPipeline::Seen StressedPipeline::play(uint64_t buffers)
{
    uint64_t before = 0;
    update([&before](Seen& seen) { before = seen.buffers; });
    const bool refused = setState(GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE;
    const OwnAllocations own;
    if (refused)
        update([](Seen& seen) { seen.failed = true; });
    return waitUntil(
        [=](const Seen& seen) { return seen.eos || seen.buffers - before >= buffers; });
}

StressedPipeline::Seen StressedPipeline::takeSeen()
{
    const std::lock_guard lock(mutex_);
    return std::exchange(seen_, {});
}

} // namespace axv::test
