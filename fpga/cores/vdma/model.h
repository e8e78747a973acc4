#pragma once

#include <cstdint>

#include "fpga/cores/vdma/read_model.h"
#include "fpga/cores/vdma/write_model.h"

namespace axv {

/// The AXI VDMA of PG020, register for register. A channel that is not present never runs.
class VdmaModel : public RegisterBus {
public:
    VdmaModel(Scheduler& scheduler, EmulatedMemory& memory, const VdmaConfig& config);

    uint32_t read(uint32_t offset) override;
    void write(uint32_t offset, uint32_t value) override;

    /// What PG020 leaves undefined is a dma-error there. `reporter` must outlive the model.
    void reportMisuseTo(Reporter& reporter) { read_.reporter_ = write_.reporter_ = &reporter; }

    VdmaReadModel& readChannel() { return read_; }
    VdmaWriteModel& writeChannel() { return write_; }
    /// What a driver of one channel is given.
    CoreAccess access(VdmaDirection direction);

private:
    VdmaChannelModel& ownerOf(uint32_t offset);

    Scheduler& scheduler_;
    VdmaReadModel read_;
    VdmaWriteModel write_;
};

} // namespace axv
