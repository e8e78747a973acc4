#pragma once

#include <optional>

#include "fpga/backend/raster/raster_settings.h"
#include "fpga/backend/raster/raster_stage.h"
#include "fpga/backend/stream_outlet.h"
#include "fpga/cores/kit/timing_model.h"

namespace axv {

/// The `location` and `link` of an emulated sink. With a raster, the lines are put into one.
class HostOutput {
public:
    /// Throws at once if the file or link cannot be had.
    HostOutput(const OutletOptions& options, const std::optional<RasterSettings>& raster,
               const Host& host);

    StreamOutlet& outlet() { return outlet_; }
    bool hasRaster() const { return stage_.has_value(); }

    /// `bus` is the one on the wire. Returns that of the lines which the outlet's sink takes.
    /// Throws if the bus cannot carry the raster.
    BusFormat describe(const BusFormat& bus, const VideoFormat& video,
                       const std::optional<RasterPlan>& raster);

private:
    std::optional<RasterSettings> settings_;
    std::optional<RasterStage> stage_;
    StreamOutlet outlet_;
};

} // namespace axv
