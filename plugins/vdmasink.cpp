/// vdmasink: frames out as AXI4-Stream video, through the read channel of an AXI VDMA (PG020).
///
///     gst-launch-1.0 videotestsrc num-buffers=2 ! vdmasink location=in.hex pixels-per-clock=2

#include "fpga/backend/choose.h"
#include "gst/register.h"
#include "gst/sink_element.h"
#include "plugins/elements.h"

namespace axv::gst {

namespace {

class VdmaSink : public SinkElement {
public:
    using SinkElement::SinkElement;

    static constexpr ElementInfo kInfo{"vdmasink", "GstVdmaSink", "AXI VDMA sink", "Sink/Video",
                                       "Sends video as AXI4-Stream, through an AXI VDMA"};

private:
    std::unique_ptr<FrameSink> openSink(const Settings& settings, Host host) override
    {
        return openVdmaSink(settings, host);
    }
};

} // namespace

gboolean registerVdmaSink(GstPlugin* plugin)
{
    return ElementType<VdmaSink>::registerIn(plugin);
}

} // namespace axv::gst
