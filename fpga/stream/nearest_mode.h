#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/stream/raster_survey.h"
#include "fpga/video/modes.h"

namespace axv {

struct TimingDifference {
    std::string_view field; // As in a report: "htotal".
    unsigned expected = 0;
    unsigned observed = 0;
    std::string clause; // "lines are 801 clocks instead of 800".
};

struct NearestMode {
    const Mode* mode = nullptr;
    std::vector<TimingDifference> differs; // Empty if the mode fits.
};

/// The lengths that were seen, and are not those of `due`. A back porch is left out where the
/// other lengths imply it.
std::vector<TimingDifference> differences(const SeenTiming& seen, const VideoTiming& due);

/// The standard modes that have every length that was seen. None if too little was.
std::vector<const Mode*> modesFitting(const SeenTiming& seen);

/// The standard mode that was most likely meant, if any is near. The clock only settles ties.
std::optional<NearestMode> nearestMode(const SeenTiming& seen,
                                       std::optional<double> pixelClockHz = std::nullopt);

/// Whether a display would take this clock for the timing's, as it takes 25 MHz for 25.175.
bool isClockOf(const VideoTiming& timing, double pixelClockHz);

} // namespace axv
