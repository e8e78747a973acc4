/// axistreamfilter: the user's IP in a pipeline, simulated or on the board.
///
///     gst-launch-1.0 tpgsrc ! axistreamfilter rtl=my_fifo.v stall=0.3 ! videoconvert !
///     autovideosink

#include "fpga/backend/backends.h"
#include "gst/filter/filter_element.h"
#include "gst/object/register.h"
#include "plugins/elements.h"

namespace axv::gst {

namespace {

class AxiStreamFilter : public FilterElement {
public:
    using FilterElement::FilterElement;

    static constexpr ElementInfo kInfo{
        "axistreamfilter", "GstAxiStreamFilter", "AXI4-Stream video filter", "Filter/Effect/Video",
        "Sends video through an AXI4-Stream core, in simulation or on an FPGA"};

    static Properties properties()
    {
        Properties list = FilterElement::properties();
        const Properties rtl = rtlProperties();
        list.insert(list.end(), rtl.begin(), rtl.end());
        list.push_back(setting<&Settings::signals>(
            {"signals", "Roles of ports whose names do not tell, as in tdata=din,tdata=dout"}));
        list.push_back(setting<&Settings::rtl, &RtlSettings::backToBack>(
            {"back-to-back", "Leave no idle cycles between simulated frames, so that each comes "
                             "out only once the next goes in"}));
        list.push_back(setting<&Settings::rtl, &RtlSettings::stallInput>(
            {"stall-input", "As stall, for the inputs alone (-1 = as stall)"},
            Range<double>{-1, 1}));
        list.push_back(setting<&Settings::rtl, &RtlSettings::lineGap>(
            {"line-gap", "Idle cycles after each line of a simulated stream input"},
            Range<unsigned>{0, 1'000'000}));
        list.push_back(setting<&Settings::rtl, &RtlSettings::frameGap>(
            {"frame-gap", "Idle cycles after each frame of a simulated stream input"},
            Range<unsigned>{0, 100'000'000}));
        return list;
    }

private:
    FrameFilter openEnds(const Settings& settings, FilterServices services) override
    {
        return openFilter(settings, services);
    }
};

} // namespace

gboolean registerAxiStreamFilter(GstPlugin* plugin)
{
    return ElementType<AxiStreamFilter>::registerIn(plugin);
}

} // namespace axv::gst
