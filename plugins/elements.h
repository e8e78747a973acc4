#pragma once

#include <gst/gst.h>

namespace axv::gst {

gboolean registerTpgSrc(GstPlugin* plugin);
gboolean registerAxiStreamSrc(GstPlugin* plugin);
gboolean registerVdmaSink(GstPlugin* plugin);

} // namespace axv::gst
