#pragma once

#include <cstdint>

#include "fpga/cores/vdma/channel_model.h"
#include "fpga/stream/framer.h"

namespace axv {

/// S2MM. It takes runs as fast as they come, while it is running.
class VdmaWriteModel final : public VdmaChannelModel, public StreamSink {
public:
    VdmaWriteModel(Scheduler& scheduler, EmulatedMemory& memory, const VdmaConfig& config);

    /// Ignores events that are not runs. Throws if a run is not as wide as the channel's stream.
    Flow put(const StreamEvent& event) override;

    /// Beats dropped since the last frame began, for want of a SOF. No register shows this.
    uint64_t beatsWithoutSof() const { return beatsWithoutSof_; }
    using VdmaChannelModel::inFrame;
    bool hasPartOfFrame() const { return inFrame() && (framer_.line() > 0 || framer_.beat() > 0); }

private:
    void onFrameSync() override;
    void onFrameBegun() override;
    void onHalted() override { framer_.seek(); }
    bool isReady() const;
    void take(const Run& run);

    Framer framer_;
    uint64_t beatsWithoutSof_ = 0;
};

} // namespace axv
