/// axistreamsrc: frames from AXI4-Stream video, with every fault of the stream named.
///
///     gst-launch-1.0 axistreamsrc location=in.hex ! videoconvert ! autovideosink

#include "fpga/backend/backends.h"
#include "gst/elements/source_element.h"
#include "gst/object/register.h"
#include "plugins/elements.h"

namespace axv::gst {

namespace {

class AxiStreamSrc : public SourceElement {
public:
    using SourceElement::SourceElement;

    static constexpr ElementInfo kInfo{"axistreamsrc", "GstAxiStreamSrc",
                                       "AXI4-Stream video source", "Source/Video",
                                       "Receives AXI4-Stream video and names its faults"};

    static Properties properties()
    {
        Properties list = SourceElement::properties();
        list.push_back(setting<&Settings::verticalFlip>(
            {"vertical-flip", "Store each frame bottom line first"}));
        list.push_back(setting<&Settings::stream>(
            {"stream", "Which stream of a capture: any unique part of its name"}));
        list.push_back(setting<&Settings::signals>(
            {"signals",
             "Roles of signals whose names do not tell, as in tdata=probe0,tlast=probe3"}));
        list.push_back(setting<&Settings::radix>(
            {"radix", "Of a text file that does not say: 2, 10 or 16 (0 = as its words show)"},
            Range<unsigned>{0, 16}));
        const Properties rtl = rtlProperties();
        list.insert(list.end(), rtl.begin(), rtl.end());
        return list;
    }

private:
    std::unique_ptr<FrameSource> openSource(const Settings& settings,
                                            ElementServices services) override
    {
        return openStreamSource(settings, services);
    }
};

} // namespace

gboolean registerAxiStreamSrc(GstPlugin* plugin)
{
    return ElementType<AxiStreamSrc>::registerIn(plugin);
}

} // namespace axv::gst
