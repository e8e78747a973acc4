#pragma once

#include <string>
#include <vector>

#include "fpga/backend/rtl/harness/protocol.h"
#include "fpga/stream/bus_format.h"
#include "fpga/video/modes.h"
#include "fpga/video/video_format.h"

// The raster that clocked inputs are given.

namespace axv {

/// The one that `mode` names, else the standard one of the video's size, else one with generous
/// blanking. Its syncs are active high unless a modeline says otherwise. Throws if the video does
/// not fit.
Mode inputModeFor(const VideoFormat& video, const std::string& mode, const BusFormat& bus);

struct RasterSteps {
    std::vector<harness::RasterStep> steps; // Some lines of blanking, and then a frame.
    uint32_t leadIn = 0;                    // The steps of those lines.
};

/// With every signal active high.
RasterSteps stepsOf(VideoTiming timing, const BusFormat& bus);

} // namespace axv
