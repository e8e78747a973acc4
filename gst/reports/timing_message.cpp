#include "gst/reports/timing_message.h"

#include <string>
#include <vector>

#include <fmt/format.h>

#include "fpga/base/join.h"
#include "fpga/video/modes.h"

namespace axv::gst {

namespace {

const char* nameOf(Polarity polarity)
{
    return polarity == Polarity::High ? "high" : "low";
}

std::string inWords(const Blanking& blanking, Polarity polarity)
{
    if (blanking.sync == 0)
        return fmt::format("{} without a sync", blanking.total());
    return fmt::format("{} front, {} sync (active {}) and {} back", blanking.front, blanking.sync,
                       nameOf(polarity), blanking.back);
}

void addAxis(GstStructure* structure, const std::string& axis, unsigned total,
             const Blanking& blanking, Polarity polarity)
{
    gst_structure_set(structure, (axis + "total").c_str(), G_TYPE_UINT, total, nullptr);
    if (blanking.sync != 0)
        gst_structure_set(structure, (axis + "front").c_str(), G_TYPE_UINT, blanking.front,
                          (axis + "sync").c_str(), G_TYPE_UINT, blanking.sync,
                          (axis + "sync-polarity").c_str(), G_TYPE_STRING, nameOf(polarity),
                          nullptr);
}

} // namespace

void postTiming(GstElement* element, Reporter& reporter, const VideoTiming& timing)
{
    const Blanking& vertical = timing.vertical[0].lines;
    GstStructure* structure = gst_structure_new(
        "axivideo-timing", "width", G_TYPE_UINT, timing.width, "height", G_TYPE_UINT, timing.height,
        "interlaced", G_TYPE_BOOLEAN, static_cast<gboolean>(timing.interlaced), nullptr);
    addAxis(structure, "h", timing.htotal(), timing.horizontal, timing.hsyncPolarity);
    addAxis(structure, "v", timing.vtotal(), vertical, timing.vsyncPolarity);
    gst_element_post_message(element, gst_message_new_element(GST_OBJECT_CAST(element), structure));

    std::vector<std::string> names;
    for (const Mode& mode : modesMatching(timing))
        names.push_back(mode.name);
    reporter.announce(fmt::format(
        "The timing is {}{}. Its horizontal blanking is {}; its vertical blanking is {}.",
        toString(timing), names.empty() ? "" : fmt::format(", as in {}", join(names, ", ")),
        inWords(timing.horizontal, timing.hsyncPolarity), inWords(vertical, timing.vsyncPolarity)));
}

} // namespace axv::gst
