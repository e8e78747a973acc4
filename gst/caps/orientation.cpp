#include "gst/caps/orientation.h"

#include <string>

namespace axv::gst {

void OrientationTags::notice(GstEvent* event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START)
        *this = {};
    if (GST_EVENT_TYPE(event) != GST_EVENT_TAG)
        return;
    GstTagList* tags = nullptr;
    gst_event_parse_tag(event, &tags);
    const gchar* name = nullptr;
    if (gst_tag_list_peek_string_index(tags, GST_TAG_IMAGE_ORIENTATION, 0, &name))
        (gst_tag_list_get_scope(tags) == GST_TAG_SCOPE_STREAM ? ofStream_ : global_) =
            valueIn(kOrientationNames, name);
}

Ref<GstEvent> newOrientationTag(Orientation orientation)
{
    const std::string name(nameIn(kOrientationNames, orientation));
    return Ref<GstEvent>(
        gst_event_new_tag(gst_tag_list_new(GST_TAG_IMAGE_ORIENTATION, name.c_str(), nullptr)));
}

} // namespace axv::gst
