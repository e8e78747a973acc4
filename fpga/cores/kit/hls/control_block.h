#pragma once

#include "fpga/cores/kit/core_access.h"
#include "fpga/cores/kit/hls/registers.h"
#include "fpga/cores/kit/register_file.h"

namespace axv::hls {

/// A model's AXI4-Lite port, with the behaviour of the control registers. One call of the
/// synthesised function makes one frame, and AP_START stays set throughout.
class ControlBlock : public RegisterBus {
public:
    /// `table` has AP_CTRL, GIE, IER and ISR.
    explicit ControlBlock(RegisterTable table) : registers_(table) {}

    uint32_t read(uint32_t offset) override
    {
        const uint32_t word = registers_.read(offset);
        if (offset == kApCtrl.offset)
            registers_.set(kApCtrl, word & ~kFinished);
        return word;
    }

    void write(uint32_t offset, uint32_t value) override
    {
        registers_.write(offset, value);
        if (offset == kApCtrl.offset && kApStart.isSetIn(value))
            setStarted(true);
        if (offset == kIsr.offset)
            registers_.set(kIsr, registers_.get(kIsr) ^ (value & kIsr.mask(Access::ReadOnly)));
    }

    void reset() { registers_.reset(); }
    RegisterFile& registers() { return registers_; }

    bool started() const { return registers_.isSet(kApCtrl, kApStart); }
    bool interrupting() const { return registers_.get(kGie) != 0 && registers_.get(kIsr) != 0; }

    /// The function returns, and is called again if AUTO_RESTART is set.
    void finishCall()
    {
        registers_.set(kApCtrl, registers_.get(kApCtrl) | kFinished);
        registers_.set(kIsr, registers_.get(kIsr) | registers_.get(kIer));
        setStarted(registers_.isSet(kApCtrl, kAutoRestart));
    }

private:
    static constexpr uint32_t kFinished = kApDone.mask() | kApReady.mask();

    void setStarted(bool started)
    {
        registers_.set(kApCtrl, kApStart, started ? 1 : 0);
        registers_.set(kApCtrl, kApIdle, started ? 0 : 1);
    }

    RegisterFile registers_;
};

} // namespace axv::hls
