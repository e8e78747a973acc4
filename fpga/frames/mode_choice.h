#pragma once

#include <optional>
#include <vector>

#include "fpga/frames/raster_settings.h"
#include "fpga/stream/raster.h"
#include "fpga/video/modes.h"
#include "fpga/video/video_format.h"

namespace axv {

/// What `mode`, `timing` and the polarities mean, for every back end of fullrastersink.
class ModeChoice {
public:
    /// Throws if `mode` names none.
    explicit ModeChoice(const RasterSettings& settings);

    /// The mode that the property names, if it is set.
    const std::optional<Mode>& named() const { return named_; }

    /// The named mode, else the standard one for `video`, with the polarities that were asked for.
    /// Throws, naming both sizes, if the video does not fit.
    Mode choose(const VideoFormat& video) const;
    RasterSignals signals() const;

    /// For FrameSink::preferredFormats().
    std::vector<VideoHints> preferredFormats() const;

private:
    RasterSettings settings_;
    std::optional<Mode> named_;
};

/// Video of this mode's size and scan: at its rate, and else at any.
std::vector<VideoHints> preferredFormatsFor(const Mode& mode);

} // namespace axv
