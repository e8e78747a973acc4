#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/cores/kit/display_limits.h"
#include "fpga/frames/raster_settings.h"
#include "fpga/stream/fault.h"
#include "fpga/stream/raster.h"
#include "fpga/video/modes.h"
#include "fpga/video/video_format.h"

namespace axv {

/// What `mode`, `timing` and the polarities mean, for every back end of fullrastersink.
class ModeChoice {
public:
    /// Throws if `mode` names none, or one that the design cannot show.
    explicit ModeChoice(const RasterSettings& settings, DisplayLimits limits = {});

    /// The mode that the property names, if it is set.
    const std::optional<Mode>& named() const { return named_; }

    /// The named mode, else the standard one for `video`, with the polarities that were asked for.
    /// It has the pixel clock that it will get. Throws, naming both sizes, if the video does not
    /// fit.
    Mode choose(const VideoFormat& video) const;
    /// Says which mode a design shows this video in, and warns if its clock is off.
    void announce(const VideoFormat& video, Reporter& reporter) const;
    RasterSignals signals() const;

    /// For FrameSink::preferredFormats().
    std::vector<VideoHints> preferredFormats() const;

private:
    Mode nominalFor(const VideoFormat& video) const;
    Mode asClocked(Mode mode) const;
    [[noreturn]] void refuse(ErrorKind kind, const Mode& mode) const;
    std::string allowedModes() const;

    RasterSettings settings_;
    DisplayLimits limits_;
    std::optional<Mode> named_;
};

/// Video of this mode's size and scan: at its rate, and else at any.
std::vector<VideoHints> preferredFormatsFor(const Mode& mode);

} // namespace axv
