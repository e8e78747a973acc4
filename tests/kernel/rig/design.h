#pragma once

#include <deque>
#include <string_view>
#include <vector>

#include "fpga/backend/emulation/emulated_fabric.h"
#include "fpga/cores/vdma/model.h"
#include "tests/kernel/rig/cable.h"
#include "tests/kernel/rig/inverter.h"
#include "tests/kernel/rig/look_alike.h"

namespace axv::rig {

/// The models of design.toml and of the look-alikes, on the guest's bus. machines/*.dts describe
/// them to Linux.
class Fpga : public RegisterBus, private Reporter {
public:
    /// `linuxDma`: Linux's own driver runs the VDMAs.
    Fpga(EmulatedFabric& fabric, bool linuxDma);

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

    /// No register would show it.
    void fault(const Fault& /*fault*/) override {}

    Endpoint channelNamed(std::string_view name) const;
    /// Null if it is of another kind.
    template <typename Model>
    Model* modelAt(Endpoint at) const
    {
        const auto access = fabric_.model(at).access(at.channel);
        return access ? dynamic_cast<Model*>(&access->registers) : nullptr;
    }

    RegisterBus& registersOf(Endpoint at) const
    {
        return fabric_.model(at).access(at.channel)->registers;
    }
    StreamSink& cableInto(StreamSink& end);
    void joinOpenEnds();
    void keepTime(Endpoint at);
    void applyResets();
    void plantError();
    void noteVdmaWrite(VdmaModel& core, uint32_t offset);
    uint32_t status(uint32_t offset) const;
    void control(uint32_t offset, uint32_t value);

    EmulatedFabric& fabric_;
    Design design_;
    Resets resets_;
    std::deque<Cable> cables_;
    std::deque<LookAlike> lookAlikes_;
    std::optional<Inverter> inverter_;
    std::vector<VdmaModel*> vdmas_;
    std::vector<std::optional<Endpoint>> cores_; // By window.
    std::vector<Endpoint> lines_;
    uint32_t interruptState_ = 0;
    bool linuxDma_;
    bool halfProgrammed_ = false;
    bool errorPlanted_ = false;
    bool errorAwaitsFrame_ = false;
};

} // namespace axv::rig
