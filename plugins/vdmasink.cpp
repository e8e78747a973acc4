/// vdmasink: frames out as AXI4-Stream video, through the read channel of an AXI VDMA (PG020).
///
///     gst-launch-1.0 videotestsrc num-buffers=2 ! vdmasink location=in.hex pixels-per-clock=2

#include "fpga/backend/backends.h"
#include "gst/elements/sink_element.h"
#include "gst/object/register.h"
#include "plugins/elements.h"

namespace axv::gst {

namespace {

class VdmaSink : public SinkElement {
public:
    using SinkElement::SinkElement;

    static constexpr ElementInfo kInfo{"vdmasink", "GstVdmaSink", "AXI VDMA sink", "Sink/Video",
                                       "Sends video as AXI4-Stream, through an AXI VDMA"};

    static Properties properties();

private:
    std::unique_ptr<FrameSink> openSink(const Settings& settings, ElementServices services) override
    {
        return openVdmaSink(settings, services);
    }
};

Properties VdmaSink::properties()
{
    using F = FrameBufferSettings;
    const Properties own{
        setting<&Settings::frameBuffer, &F::stores>({"frame-stores", "Frame stores of the VDMA"},
                                                    Range<unsigned>{1, F::kMostStores}),
        setting<&Settings::frameBuffer, &F::refreshRate>(
            {"refresh-rate",
             "Frames a second that the VDMA reads, in stream time (0/1 = each frame once)"}),
        setting<&Settings::frameBuffer, &F::genlock>(
            {"genlock", "How the reader keeps out of the writer's way, under refresh-rate"},
            "GstAxivideoGenlock", kGenlockNames),
        setting<&Settings::frameBuffer, &F::frameDelay>(
            {"frame-delay", "Frames by which the reader trails under genlock=fixed"},
            Range<unsigned>{0, F::kMostStores - 1}),
    };
    Properties list = SinkElement::properties();
    list.insert(list.end(), own.begin(), own.end());
    return list;
}

} // namespace

gboolean registerVdmaSink(GstPlugin* plugin)
{
    return ElementType<VdmaSink>::registerIn(plugin);
}

} // namespace axv::gst
