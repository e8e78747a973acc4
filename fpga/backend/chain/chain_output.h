#pragma once

#include <memory>
#include <optional>

#include "fpga/backend/chain/fabric.h"
#include "fpga/design/chain.h"

namespace axv {

/// Where the video of an output's chain goes. What has an empty body here, a wire cannot carry.
class ChainOutput {
public:
    virtual ~ChainOutput() = default;

    /// Its raster runs by itself, so the DMA must send each frame until the next.
    virtual bool needsRepeats() const { return false; }
    /// See FrameSink::carriesPresentation().
    virtual bool carriesPresentation() const { return false; }

    /// Comes before each run's drivers are made. It may renew the cores.
    virtual void prepare(const Chain& /*chain*/, const StageVideo& /*video*/) {}
    /// What comes out of the running chain from now on.
    virtual void describe(const BusFormat& bus, const VideoFormat& video,
                          const std::optional<RasterPlan>& raster) = 0;

    /// These two come around each field that is given to the DMA.
    virtual Flow begin(const FrameStart& /*start*/) { return Flow::Ok; }
    virtual Flow finishFrame(Flow flow) { return flow; }
    /// Waits until `reader` has finished its frame. Expired if the cores stand still.
    virtual WaitResult finish(DmaReader& reader) = 0;

    /// As FrameSink's.
    virtual void passOn(const StreamEvent& /*notice*/) {}
    virtual Flow drain() { return Flow::Ok; }
    virtual void flush() {}
};

/// All that a DmaSink runs on.
struct OutputSide {
    Chain chain;
    std::unique_ptr<Fabric> fabric;
    std::unique_ptr<ChainOutput> output;
};

} // namespace axv
