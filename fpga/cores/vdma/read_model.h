#pragma once

#include <cstdint>
#include <vector>

#include "fpga/cores/vdma/channel_model.h"

namespace axv {

/// MM2S. Each line is one run that points into memory, sent once its time on the bus is over, and a
/// FrameEnd follows the last. A frame that is cut short has none.
class VdmaReadModel final : public VdmaChannelModel {
public:
    VdmaReadModel(Scheduler& scheduler, EmulatedMemory& memory, const VdmaConfig& config);

    StreamOutput& output() { return output_; }
    /// Stands in for a display's back-pressure: from the next frame on, no line takes less.
    void setLinePeriod(Nanoseconds period) { leastLinePeriod_ = period; }

private:
    void onFrameSync() override;
    void onFrameBegun() override;
    Nanoseconds nextTransfer() const override;
    void transfer() override;
    void sendLine();

    StreamOutput output_;
    Nanoseconds leastLinePeriod_{};
    Nanoseconds linePeriod_{};
    Nanoseconds dueAt_{};
    size_t lineBeats_ = 0;
    unsigned line_ = 0;
    std::vector<uint8_t> paddedLine_;
};

} // namespace axv
