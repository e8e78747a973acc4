#pragma once

#include <memory>
#include <string>

#include <gst/gst.h>

namespace axv::gst {

struct Unref {
    void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
    void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
    void operator()(GstEvent* event) const { gst_event_unref(event); }
    void operator()(GstMessage* message) const { gst_message_unref(message); }
    void operator()(GstQuery* query) const { gst_query_unref(query); }
    void operator()(GstSample* sample) const { gst_sample_unref(sample); }
    void operator()(GstStructure* structure) const { gst_structure_free(structure); }
    void operator()(GError* error) const { g_error_free(error); }
    void operator()(gchar* text) const { g_free(text); }
    template <typename Object>
    void operator()(Object* object) const
    {
        gst_object_unref(object);
    }
};

/// Adopts one reference. release() hands it on.
template <typename T>
using Ref = std::unique_ptr<T, Unref>;

/// Copies and frees a string that GLib allocated. Null gives an empty one.
inline std::string takeString(gchar* text)
{
    const Ref<gchar> owner(text);
    return text != nullptr ? text : "";
}

} // namespace axv::gst
