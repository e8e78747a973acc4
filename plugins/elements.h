#pragma once

#include <gst/gst.h>

namespace axv::gst {

gboolean registerTpgSrc(GstPlugin* plugin);
gboolean registerAxiStreamSrc(GstPlugin* plugin);
gboolean registerAxiStreamFilter(GstPlugin* plugin);
gboolean registerVdmaSink(GstPlugin* plugin);
gboolean registerFullRasterSink(GstPlugin* plugin);
gboolean registerFrameStamp(GstPlugin* plugin);
gboolean registerFrameCheck(GstPlugin* plugin);
gboolean registerDeviceProvider(GstPlugin* plugin);

} // namespace axv::gst
