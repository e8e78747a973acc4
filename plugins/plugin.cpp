#include <exception>

#include "plugins/elements.h"

namespace {

gboolean initPlugin(GstPlugin* plugin) noexcept
{
    using namespace axv::gst;
    try {
        return registerTpgSrc(plugin) && registerAxiStreamSrc(plugin) && registerVdmaSink(plugin) &&
               registerFullRasterSink(plugin) && registerFrameStamp(plugin) &&
               registerFrameCheck(plugin) && registerAxiStreamFilter(plugin) &&
               registerDeviceProvider(plugin);
    } catch (const std::exception& error) {
        GST_ERROR_OBJECT(plugin, "cannot register the elements: %s", error.what());
        return FALSE;
    }
}

} // namespace

#define PACKAGE "axivideo"

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, axivideo,
                  "FPGA video: AXI4-Stream cores, real or emulated", initPlugin, AXIVIDEO_VERSION,
                  "MIT/X11", PACKAGE, "Unknown package origin")
