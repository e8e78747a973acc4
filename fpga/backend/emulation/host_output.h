#pragma once

#include <optional>

#include "fpga/cores/kit/timing_model.h"
#include "fpga/frames/raster_settings.h"
#include "fpga/transport/raster_stage.h"
#include "fpga/transport/stream_outputs.h"

namespace axv {

/// The `location` and `link` of an emulated sink. With a raster, the lines are put into one.
class HostOutput {
public:
    /// Throws at once if the file or link cannot be had.
    HostOutput(const OutletOptions& options, const std::optional<RasterSettings>& raster,
               const ElementServices& services);

    StreamOutputs& outlet() { return outlet_; }
    bool hasRaster() const { return stage_.has_value(); }

    /// `bus` is the one on the wire. Returns that of the lines which the outlet's sink takes.
    /// Throws if the bus cannot carry the raster.
    BusFormat describe(const BusFormat& bus, const VideoFormat& video,
                       const std::optional<RasterPlan>& raster);

private:
    std::optional<RasterSettings> settings_;
    std::optional<RasterStage> stage_;
    StreamOutputs outlet_;
};

} // namespace axv
