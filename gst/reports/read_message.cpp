#include "gst/reports/read_message.h"

#include "fpga/base/text.h"

namespace axv::gst {

void postRead(GstElement* element, Journal& journal, const RegisterRead& read)
{
    journal.update([&read](UpstreamState& state) { keepRead(state, read); });
    GstStructure* structure =
        gst_structure_new("axivideo-read", "register", G_TYPE_STRING, printable(read.name).c_str(),
                          "value", G_TYPE_UINT64, guint64{read.value}, nullptr);
    if (read.frame)
        gst_structure_set(structure, "frame", G_TYPE_UINT64, guint64{*read.frame}, nullptr);
    gst_element_post_message(element, gst_message_new_element(GST_OBJECT_CAST(element), structure));
}

} // namespace axv::gst
