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

} // namespace

BusTap::BusTap(GstElement* element, GstMessageType type, MessageHandler handler)
    : bus_(gst_element_get_bus(pipelineOf(element).get()))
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
