#pragma once

#include <optional>
#include <string>

#include "fpga/cli/output.h"
#include "fpga/cli/vdma_fit.h"
#include "fpga/cores/vtc/timing_registers.h"
#include "fpga/video/bandwidth.h"

// What `axivideo timing` has worked out, and its two forms.

namespace axv::cli {

inline constexpr std::array<Named<vtc::VsyncConvention>, 2> kVsyncConventionNames{{
    {vtc::VsyncConvention::Ug934, "ug934", "vsync as in UG934's Table 3-5"},
    {vtc::VsyncConvention::Exact, "exact", "vsync on the leading edge of hsync"},
}};

/// Video In to AXI4-Stream at a given stream clock.
struct StreamFit {
    double aclkHz = 0;
    Buffering buffering = Buffering::None;
    std::optional<uint64_t> leastFifoDepth; // Empty if none is enough.
    std::optional<unsigned> fifoSetting;    // The least of the core's depths that is.
};

struct TimingReport {
    Mode mode;
    vtc::Encoding encoding;
    unsigned pixelsPerClock = 1;
    unsigned tdataWidth = 0;
    Transfer transfer;
    vtc::VsyncConvention convention = vtc::VsyncConvention::Ug934;
    std::optional<vtc::TimingWords> registers;
    std::string whyNoRegisters;
    std::optional<StreamFit> stream;
    std::optional<VdmaFit> vdma;
};

/// The part of a report that needs only the mode.
Json toJson(const Mode& mode);
Json toJson(const TimingReport& report);
void print(const TimingReport& report);

} // namespace axv::cli
