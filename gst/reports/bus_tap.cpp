#include "gst/reports/bus_tap.h"

#include <exception>
#include <string>
#include <utility>

#include "gst/reports/upstream.h"

namespace axv::gst {

namespace {

using MessageHandler = std::function<void(GstMessage*)>;

void onSyncMessage(GstBus* bus, GstMessage* message, gpointer handler) noexcept
{
    try {
        (*static_cast<MessageHandler*>(handler))(message);
    } catch (const std::exception& error) {
        GST_ERROR_OBJECT(bus, "%s", error.what());
    }
}

/// Does what a bin's own handler does, once the taps have seen the message.
GstBusSyncReply showToTaps(GstBus* bus, GstMessage* message, gpointer bin) noexcept
{
    gst_bus_sync_signal_handler(bus, message, nullptr);
    GST_BIN_GET_CLASS(bin)->handle_message(GST_BIN_CAST(bin), message);
    return GST_BUS_DROP;
}

/// An application's sync handler may drop a message before any tap on the pipeline's bus sees it.
/// So this is the bus on which the pipeline's children post, unless the pipeline is of a kind that
/// keeps some of their messages to itself, as playbin does.
Ref<GstBus> busToTap(GstElement* pipeline)
{
    if (G_OBJECT_TYPE(pipeline) != GST_TYPE_PIPELINE)
        return Ref<GstBus>(gst_element_get_bus(pipeline));
    GstBus* inner = GST_BIN_CAST(pipeline)->child_bus;
    gst_bus_set_sync_handler(inner, showToTaps, pipeline, nullptr);
    return Ref<GstBus>(GST_BUS_CAST(gst_object_ref(inner)));
}

} // namespace

BusTap::BusTap(GstElement* element, GstMessageType type, MessageHandler handler)
    : bus_(busToTap(pipelineOf(element).get()))
{
    if (!bus_)
        return;
    const std::string signal = std::string("sync-message::") + gst_message_type_get_name(type);
    handler_ = g_signal_connect_data(
        bus_.get(), signal.c_str(), G_CALLBACK(onSyncMessage),
        new MessageHandler(std::move(handler)),
        [](gpointer data, GClosure* /*closure*/) { delete static_cast<MessageHandler*>(data); },
        static_cast<GConnectFlags>(0));
    gst_bus_enable_sync_message_emission(bus_.get());
}

BusTap::~BusTap()
{
    if (!bus_)
        return;
    g_signal_handler_disconnect(bus_.get(), handler_);
    gst_bus_disable_sync_message_emission(bus_.get());
}

} // namespace axv::gst
