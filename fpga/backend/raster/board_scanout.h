#pragma once

#include "fpga/backend/field_stager.h"
#include "fpga/backend/raster/raster_stage.h"
#include "fpga/cores/vdma/model.h"

namespace axv {

/// The cores of a board that come before its Video Out, as models under their drivers: the read
/// channel that sends the lines, and the timing controller whose registers hold the raster.
class BoardScanout {
public:
    /// Throws what the drivers would throw on the board. `host` must outlive it.
    BoardScanout(const VdmaConfig& vdma, const RasterStage::Plan& wanted, const VideoFormat& video,
                 StreamSink& videoOut, const Host& host);

    /// With the timing and polarities that the generator has been programmed for.
    const RasterStage::Plan& plan() const { return plan_; }
    /// Has finished with `field` when it returns.
    Flow send(const ConstFrameView& field);

private:
    RasterStage::Plan plan_;
    Simulation simulation_;
    EmulatedMemory memory_;
    VdmaModel vdma_;
    VdmaReader reader_;
    FieldStager stager_;
};

} // namespace axv
