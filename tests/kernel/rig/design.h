#pragma once

#include <vector>

#include "fpga/cores/tpg/model.h"
#include "fpga/cores/vdma/model.h"
#include "fpga/cores/vtc/model.h"
#include "tests/kernel/rig/display_loop.h"
#include "tests/kernel/rig/inverter.h"

namespace axv::rig {

/// The FPGA that every guest finds. machines/*.dts describe it to Linux.
class Design : public RegisterBus {
public:
    /// `linuxDma`: Linux's own driver runs the VDMAs.
    Design(Simulation& simulation, EmulatedMemory& memory, bool linuxDma);

    uint32_t read(uint32_t offset) override;
    void write(uint32_t offset, uint32_t value) override;

    /// Bit n is the level of line n.
    uint32_t interrupts() const;
    /// The guest is about to run an interrupt handler, or is in one.
    bool isInterrupting() const;
    /// Linux's driver has moved a park pointer, and has yet to say where that store is. On a board
    /// this takes a microsecond; here it is long enough for a frame to start at a stale address.
    bool isHalfProgrammed() const { return halfProgrammed_; }
    /// Call after the simulation has run.
    void settle();

private:
    /// The data register of an AXI GPIO, whose bits are active-low resets.
    struct Resets : RegisterBus {
        uint32_t read(uint32_t offset) override { return offset == 0 ? levels : 0; }
        void write(uint32_t offset, uint32_t value) override
        {
            levels = offset == 0 ? value : levels;
        }

        uint32_t levels = 0;
    };

    /// A pattern generator into a write channel, with a timing controller to pace it. With an
    /// input, the generator is fed by the read channel.
    struct Path {
        Path(Simulation& simulation, EmulatedMemory& memory, ColorFamily family, bool hasInput);
        Path(Simulation& simulation, EmulatedMemory& memory, const TpgConfig& generator);

        void retuneClock();

        VdmaModel vdma;
        TpgModel tpg;
        VtcModel vtc;
        Cable cable;
    };

    void applyResets();
    void plantError();
    void noteVdmaWrite(VdmaModel& core, uint32_t offset);
    void control(uint32_t offset, uint32_t value);

    EmulatedMemory& memory_;
    Path yuv_;
    Path rgb_;
    Path loop_;
    Path hls_;
    std::vector<Path*> paths_{&yuv_, &rgb_, &loop_, &hls_};
    Resets resets_;
    DisplayLoop display_;
    VdmaModel offload_; // Around inverter_.
    Cable offloadCable_;
    Inverter inverter_{offloadCable_};
    std::vector<VdmaModel*> vdmas_{&display_.vdma, &offload_};
    std::vector<Cable*> cables_{&display_.cable, &offloadCable_};
    std::vector<RegisterBus*> windows_{nullptr};
    std::vector<const VdmaChannelModel*> lines_;
    uint32_t interruptState_ = 0;
    bool linuxDma_;
    bool halfProgrammed_ = false;
    bool errorPlanted_ = false;
    bool errorAwaitsFrame_ = false;
};

} // namespace axv::rig
