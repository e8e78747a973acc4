#include "gst/error_watch.h"

namespace axv::gst {

ErrorWatch::ErrorWatch(GstElement* element)
{
    state_->ignored = G_OBJECT_TYPE(element);
    Ref<GstObject> top(GST_OBJECT_CAST(gst_object_ref(element)));
    while (GstObject* parent = gst_object_get_parent(top.get()))
        top.reset(parent);
    bus_.reset(gst_element_get_bus(GST_ELEMENT_CAST(top.get())));
    if (!bus_)
        return;

    gst_bus_enable_sync_message_emission(bus_.get());
    handler_ = g_signal_connect_data(
        bus_.get(), "sync-message::error", G_CALLBACK(onError), new std::shared_ptr(state_),
        [](gpointer state, GClosure* /*closure*/) {
            delete static_cast<std::shared_ptr<State>*>(state);
        },
        static_cast<GConnectFlags>(0));
}

ErrorWatch::~ErrorWatch()
{
    if (!bus_)
        return;
    g_signal_handler_disconnect(bus_.get(), handler_);
    gst_bus_disable_sync_message_emission(bus_.get());
}

void ErrorWatch::onError(GstBus* /*bus*/, GstMessage* message, gpointer state)
{
    State& watch = **static_cast<std::shared_ptr<State>*>(state);
    if (message->src == nullptr || G_OBJECT_TYPE(message->src) != watch.ignored)
        watch.sawError = true;
}

} // namespace axv::gst
