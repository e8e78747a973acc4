#pragma once

#include <cstdint>
#include <functional>

#include "fpga/cores/kit/core_access.h"
#include "fpga/cores/kit/register_file.h"
#include "fpga/cores/kit/ug934/registers.h"
#include "fpga/stream/framer.h"

namespace axv::ug934 {

/// What drives a core's output.
enum class Route : uint8_t { Core, Bypass, TestPattern };

/// What SW_RESET does once it is set. The guides say that it holds, but Linux never clears it on
/// the cores that it drives.
enum class SoftReset : uint8_t { Holds, ClearsItself };

/// A model's AXI4-Lite port, with the behaviour of UG934's standard registers. The model says where
/// its frames start and end, and takes its settings from active().
class ControlBlock : public RegisterBus {
public:
    /// `table` has CONTROL, STATUS, ERROR, IRQ_ENABLE and VERSION; the fields and counters that it
    /// lacks are absent from the core. `onReset` clears the model's own state, after either reset.
    ControlBlock(RegisterTable table, uint32_t version, SoftReset softReset,
                 std::function<void()> onReset);

    uint32_t read(uint32_t offset) override { return registers_.read(offset); }
    void write(uint32_t offset, uint32_t value) override;
    /// The reset pin.
    void reset();

    /// What software sees. CONTROL, STATUS, ERROR and IRQ_ENABLE count as they are here.
    RegisterFile& registers() { return registers_; }
    const RegisterFile& registers() const { return registers_; }
    /// The second set, which the frame in progress uses.
    const RegisterFile& active() const { return active_; }

    bool enabled() const { return registers_.isSet(kControl, kSwEnable); }
    /// Only for a core that has both bits. It changes at once, even within a frame.
    Route route() const;
    /// The level of the IRQ pin.
    bool interrupting() const
    {
        return (registers_.get(kStatus) & registers_.get(kIrqEnable)) != 0;
    }

    /// Copies the registers to active() if REG_UPDATE is set.
    void commit();
    /// Commits, and raises PROC_STARTED.
    void startFrame();
    void countLine(uint32_t pixels);
    /// Raises EOF. A FRAME_SYNC_RESET that was waiting happens now, so call this last.
    void endFrame();
    /// The frame stops short, and counts for nothing. Otherwise as endFrame().
    void abandonFrame();

    /// Sets a bit of STATUS.
    void raise(const RegisterField& event);
    /// Sets the bits of ERROR for the rules that a run broke, and SLAVE_ERROR.
    void flagErrors(const Framer::Placement& placement);

private:
    void resetRegisters();
    void count(const Register& counter, uint32_t amount);

    RegisterFile registers_;
    RegisterFile active_;
    uint32_t version_;
    SoftReset softReset_;
    uint32_t statusBits_;
    bool hasCounters_;
    std::function<void()> onReset_;
    bool inFrame_ = false;
};

} // namespace axv::ug934
