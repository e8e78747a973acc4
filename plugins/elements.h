#pragma once

#include <gst/gst.h>

namespace axv::gst {

gboolean registerTpgSrc(GstPlugin* plugin);
gboolean registerAxiStreamSrc(GstPlugin* plugin);
gboolean registerVdmaSink(GstPlugin* plugin);
gboolean registerFullRasterSink(GstPlugin* plugin);

} // namespace axv::gst
