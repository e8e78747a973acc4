#include "tests/elements/pipeline.h"

#include <algorithm>
#include <stdexcept>

#include <fmt/format.h>

#include "gst/reports/stream_notices.h"

namespace axv::test {

using gst::Ref;

namespace {

constexpr std::chrono::seconds kHangLimit{60};

std::string textOf(GstMessage* message, void (*parse)(GstMessage*, GError**, gchar**))
{
    GError* error = nullptr;
    parse(message, &error, nullptr);
    return Ref<GError>(error)->message;
}

} // namespace

std::vector<Captured> Observed::frames(const std::string& sink) const
{
    const auto found = buffers.find(sink);
    return found != buffers.end() ? found->second : std::vector<Captured>();
}

std::vector<std::vector<uint8_t>> Observed::pictures(const std::string& sink) const
{
    std::vector<std::vector<uint8_t>> result;
    for (Captured& frame : frames(sink))
        result.push_back(std::move(frame.bytes));
    return result;
}

void Pipeline::launch(const std::string& line)
{
    GError* error = nullptr;
    GstElement* parsed =
        gst_parse_launch_full(line.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    if (parsed == nullptr)
        throw std::runtime_error(line + ": " + Ref<GError>(error)->message);
    pipeline_.reset(GST_ELEMENT_CAST(gst_object_ref_sink(parsed)));

    const Ref<GstBus> bus(gst_element_get_bus(get()));
    const auto handler = [](GstBus* /*bus*/, GstMessage* message, gpointer self) {
        static_cast<Pipeline*>(self)->onMessage(message);
        gst_message_unref(message);
        return GST_BUS_DROP;
    };
    gst_bus_set_sync_handler(bus.get(), handler, this, nullptr);

    const auto handoff = +[](GstElement* sink, GstBuffer* buffer, GstPad* pad, Pipeline* self) {
        self->onBuffer(sink, buffer, pad);
    };
    for (const GList* child = GST_BIN_CHILDREN(get()); child != nullptr; child = child->next) {
        if (std::string_view(G_OBJECT_TYPE_NAME(child->data)) != "GstFakeSink")
            continue;
        g_object_set(child->data, "signal-handoffs", TRUE, nullptr);
        g_signal_connect(child->data, "handoff", G_CALLBACK(handoff), this);
    }
}

Pipeline::~Pipeline()
{
    setState(GST_STATE_NULL);
}

void Pipeline::onMessage(GstMessage* message)
{
    const std::lock_guard lock(mutex_);
    switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_EOS:
        observed_.eos = true;
        break;
    case GST_MESSAGE_ERROR:
        observed_.errors.push_back(textOf(message, gst_message_parse_error));
        break;
    case GST_MESSAGE_WARNING:
        observed_.warn(textOf(message, gst_message_parse_warning));
        break;
    case GST_MESSAGE_INFO:
        observed_.announce(textOf(message, gst_message_parse_info));
        break;
    case GST_MESSAGE_ELEMENT:
        if (const auto fault = gst::faultIn(gst_message_get_structure(message)))
            observed_.fault(*fault);
        break;
    default:
        break;
    }
    changed_.notify_all();
}

void Pipeline::onBuffer(GstElement* sink, GstBuffer* buffer, GstPad* pad)
{
    const Ref<GstCaps> caps(gst_pad_get_current_caps(pad));
    Captured captured{std::vector<uint8_t>(gst_buffer_get_size(buffer)),
                      gst::takeString(gst_caps_to_string(caps.get())),
                      GST_BUFFER_PTS(buffer),
                      GST_BUFFER_DURATION(buffer),
                      GST_BUFFER_OFFSET(buffer),
                      GST_BUFFER_FLAGS(buffer)};
    gst_buffer_extract(buffer, 0, captured.bytes.data(), captured.bytes.size());

    const std::lock_guard lock(mutex_);
    observed_.buffers[GST_OBJECT_NAME(sink)].push_back(std::move(captured));
    changed_.notify_all();
}

Observed Pipeline::run()
{
    if (setState(GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE)
        waitForEnd();
    setState(GST_STATE_NULL);
    return observed();
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes what it points to.
GstStateChangeReturn Pipeline::setState(GstState state)
{
    return gst_element_set_state(get(), state);
}

Observed Pipeline::waitUntil(const std::function<bool(const Observed&)>& condition)
{
    std::unique_lock lock(mutex_);
    // A build of RTL may take minutes on a busy machine, and is no hang while it says so.
    const auto buildReports = [this] {
        return std::ranges::count_if(observed_.announcements, [](const std::string& text) {
            return text.starts_with("Still building");
        });
    };
    for (auto before = buildReports();
         !changed_.wait_for(lock, kHangLimit, [&] { return condition(observed_); });
         before = buildReports()) {
        if (buildReports() == before)
            throw std::runtime_error(fmt::format("The pipeline hung. Errors: {}. Faults: {}.",
                                                 fmt::join(observed_.errors, " "),
                                                 fmt::join(observed_.summary(), ", ")));
    }
    return observed_;
}

Observed Pipeline::waitForEnd()
{
    return waitUntil([](const Observed& seen) { return seen.eos || !seen.errors.empty(); });
}

Observed Pipeline::observed()
{
    const std::lock_guard lock(mutex_);
    return observed_;
}

void Pipeline::forget()
{
    const std::lock_guard lock(mutex_);
    observed_ = {};
}

GstElement* Pipeline::element(const std::string& name) const
{
    GstElement* found = gst_bin_get_by_name(GST_BIN(get()), name.c_str());
    if (found == nullptr)
        throw std::runtime_error("The pipeline has no " + name);
    gst_object_unref(found); // The pipeline keeps it.
    return found;
}

void Pipeline::set(const std::string& element, const char* property, const std::string& value) const
{
    gst_util_set_object_arg(G_OBJECT(this->element(element)), property, value.c_str());
}

std::string Pipeline::property(const std::string& element, const char* property) const
{
    GValue value = G_VALUE_INIT;
    g_object_get_property(G_OBJECT(this->element(element)), property, &value);
    std::string text = gst::takeString(gst_value_serialize(&value));
    g_value_unset(&value);
    return text;
}

uint64_t Pipeline::stat(const std::string& element, const char* field) const
{
    GstStructure* stats = nullptr;
    g_object_get(this->element(element), "stats", &stats, nullptr);
    guint64 value = 0;
    if (!gst_structure_get_uint64(Ref<GstStructure>(stats).get(), field, &value))
        throw std::runtime_error(element + " has no statistic called " + field);
    return value;
}

} // namespace axv::test
