/// fullrastersink: frames out as a whole raster, with its blanking and syncs.
///
///     gst-launch-1.0 tpgsrc num-buffers=2 ! fullrastersink mode=720p60 location=raster.axis

#include "fpga/backend/backends.h"
#include "gst/elements/sink_element.h"
#include "gst/object/register.h"
#include "plugins/elements.h"

namespace axv::gst {

namespace {

class FullRasterSink : public SinkElement {
public:
    using SinkElement::SinkElement;

    static constexpr ElementInfo kInfo{"fullrastersink", "GstFullRasterSink", "Full-raster sink",
                                       "Sink/Video",
                                       "Sends video as a raster with exact timing and blanking"};

    static Properties properties();

private:
    template <auto Member, typename... Details>
    static Property option(const char* name, const char* blurb, const Details&... details)
    {
        return setting<&Settings::raster, Member>({name, blurb}, details...);
    }

    std::unique_ptr<FrameSink> openSink(const Settings& settings, ElementServices services) override
    {
        return openRasterSink(settings, services);
    }
};

Properties FullRasterSink::properties()
{
    using R = RasterSettings;
    const Properties own{
        option<&R::mode>("mode", "The timing: 1080p60, 1080i50, 640x480p60, vic:16 or a modeline "
                                 "(empty = the standard mode that fits the video)"),
        option<&R::timing>("timing", "Whether the raster has syncs or blanks",
                           "GstAxivideoTimingMode", kTimingModeNames),
        option<&R::hsyncPolarity>("hsync-polarity", "The level of hsync, or of hblank",
                                  "GstAxivideoPolarity", kPolarityChoiceNames),
        option<&R::vsyncPolarity>("vsync-polarity", "The level of vsync, or of vblank",
                                  "GstAxivideoPolarity", kPolarityChoiceNames),
        option<&R::connector>("connector", "The output of a DRM device, such as HDMI-A-1, or its "
                                           "number (empty = the first that is connected)"),
        option<&R::tready>("tready", "Wait for a slow receiver. If false, the raster cannot wait, "
                                     "and overflows instead"),
        option<&R::fifoDepth>("fifo-depth",
                              "Without tready, the beats that a FIFO holds for a "
                              "slow receiver",
                              Range<unsigned>{0, G_MAXUINT}),
    };
    Properties list = SinkElement::properties();
    list.insert(list.end(), own.begin(), own.end());
    return list;
}

} // namespace

gboolean registerFullRasterSink(GstPlugin* plugin)
{
    return ElementType<FullRasterSink>::registerIn(plugin);
}

} // namespace axv::gst
