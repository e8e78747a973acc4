#pragma once

#include <optional>

#include "fpga/backend/capture/capture_cores.h"
#include "fpga/cores/vdma/capture.h"
#include "fpga/cores/vtc/driver.h"

namespace axv {

/// The drivers of a route's write channel and TPG, running at one format for as long as this lives.
class CaptureChain {
public:
    struct Options {
        VdmaCapture::Settings vdma;
        PatternSettings pattern;
    };

    /// Throws before any register is written if a core cannot do this.
    CaptureChain(CaptureCores& cores, const CaptureRoute& route, const VideoFormat& format,
                 const Options& options);
    ~CaptureChain();
    CaptureChain(const CaptureChain&) = delete;
    CaptureChain& operator=(const CaptureChain&) = delete;

    void setPattern(const PatternSettings& pattern);
    /// As VdmaCapture::next(), with the TPG's faults among the frame's.
    Wait next(CapturedFrame& frame, Nanoseconds timeout);
    VdmaCapture& vdma() { return vdma_; }
    const VdmaCapture& vdma() const { return vdma_; }

private:
    VideoFormat field_; // A TPG knows nothing of interlacing.
    PatternSettings pattern_;
    VdmaCapture vdma_;
    std::optional<TpgDriver> tpg_;
    std::optional<VtcDriver> tpgTiming_;
};

} // namespace axv
