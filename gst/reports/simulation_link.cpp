#include "gst/reports/simulation_link.h"

#include <algorithm>

#include "gst/object/clock_time.h"
#include "gst/reports/element_reporter.h"

namespace axv::gst {

void SimulationLink::publish(GstElement* element, Journal& journal, const CycleFigures& figures)
{
    journal.update([&figures](UpstreamState& state) {
        auto& all = state.simulations;
        const auto known = std::ranges::find(all, figures.top, &SimulationSummary::top);
        SimulationSummary& summary =
            known != all.end() ? *known
                               : all.emplace_back(SimulationSummary{state.element, figures.top});
        summary.cycles = figures.cycles;
        summary.cyclesPerFrame = figures.cyclesPerFrame;
        summary.latency = figures.latency;
        summary.leastClockHz = figures.leastClockHz;
        state.cycleFinder = figures.finder;
    });
    if (!figures.finder || figures.finder == finder_.lock())
        return;

    finder_ = figures.finder;
    const Ref<GstPad> pad(gst_element_get_static_pad(element, "src"));
    probe_.emplace(pad.get(), GST_PAD_PROBE_TYPE_BUFFER,
                   [weak = finder_](GstPad* /*at*/, GstPadProbeInfo* info) {
                       if (const auto finder = weak.lock())
                           finder->notePush(
                               fromClockTime(GST_BUFFER_PTS(GST_PAD_PROBE_INFO_BUFFER(info))));
                       return GST_PAD_PROBE_OK;
                   });
}

std::shared_ptr<CycleFinder> cycleFinderOf(const Branch& upstream)
{
    for (const Ref<GstElement>& each : upstream.elements) {
        GstElement* element = each.get();
        if (const ElementReporter* ours = ElementReporter::of(element)) {
            std::shared_ptr<CycleFinder> finder;
            ours->journal()->update(
                [&finder](const UpstreamState& state) { finder = state.cycleFinder.lock(); });
            if (finder)
                return finder;
        }
        const bool keepsPixelsInPlace =
            isOfClass(element, "Generic") || isOfClass(element, "Analyzer") ||
            isMadeByAny(element, {"framestamp", "videoconvert", "bayer2rgb", "capssetter"});
        if (!keepsPixelsInPlace || inputsOf(element).size() != 1)
            break;
    }
    return nullptr;
}

} // namespace axv::gst
