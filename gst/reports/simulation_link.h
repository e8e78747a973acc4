#pragma once

#include <memory>
#include <optional>

#include "fpga/check/journal.h"
#include "fpga/frames/rtl_settings.h"
#include "gst/object/pad_probe.h"
#include "gst/reports/upstream.h"

// How a checker learns of the simulations before it.

namespace axv::gst {

/// Keeps an element's journal up with its simulations, and tells them which buffers were theirs.
class SimulationLink {
public:
    void publish(GstElement* element, Journal& journal, const CycleFigures& figures);

private:
    std::weak_ptr<CycleFinder> finder_;
    std::optional<PadProbe> probe_;
};

/// Of the simulation that made the video of this branch, if nothing since may have moved its pixels
/// or changed its timestamps.
std::shared_ptr<CycleFinder> cycleFinderOf(const Branch& upstream);

} // namespace axv::gst
