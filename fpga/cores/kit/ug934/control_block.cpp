#include "fpga/cores/kit/ug934/control_block.h"

#include <utility>

namespace axv::ug934 {

ControlBlock::ControlBlock(RegisterTable table, uint32_t version, SoftReset softReset,
                           std::function<void()> onReset)
    : registers_(table), active_(table), version_(version), softReset_(softReset),
      statusBits_(findRegister(table, kStatus.name)->mask(Access::WriteOneToClear)),
      hasCounters_(findRegister(table, kSysdebug0.name) != nullptr), onReset_(std::move(onReset))
{
    resetRegisters();
}

void ControlBlock::write(uint32_t offset, uint32_t value)
{
    if (offset != kControl.offset) {
        if (!registers_.isSet(kControl, kSwReset))
            registers_.write(offset, value);
        return;
    }
    registers_.write(offset, value);
    if (kSwReset.isSetIn(value)) {
        reset();
        if (softReset_ == SoftReset::Holds)
            registers_.set(kControl, kSwReset.mask());
    } else if (registers_.isSet(kControl, kFrameSyncReset) && !inFrame_) {
        reset();
    }
}

Route ControlBlock::route() const
{
    if (registers_.isSet(kControl, kTestPattern))
        return Route::TestPattern;
    return registers_.isSet(kControl, kBypass) ? Route::Bypass : Route::Core;
}

void ControlBlock::commit()
{
    if (registers_.isSet(kControl, kRegUpdate))
        active_ = registers_;
}

void ControlBlock::startFrame()
{
    commit();
    inFrame_ = true;
    raise(kProcStarted);
}

void ControlBlock::countLine(uint32_t pixels)
{
    count(kSysdebug1, 1);
    count(kSysdebug2, pixels);
}

void ControlBlock::endFrame()
{
    raise(kEof);
    count(kSysdebug0, 1);
    abandonFrame();
}

void ControlBlock::abandonFrame()
{
    inFrame_ = false;
    if (registers_.isSet(kControl, kFrameSyncReset))
        reset();
}

void ControlBlock::raise(const RegisterField& event)
{
    registers_.set(kStatus, registers_.get(kStatus) | (event.mask() & statusBits_));
}

void ControlBlock::flagErrors(const Framer::Placement& placement)
{
    const uint32_t errors = kEolEarly.of(placement.eolEarly) | kEolLate.of(placement.eolLate) |
                            kSofEarly.of(placement.sofEarly) | kSofLate.of(placement.sofLate);
    if (errors == 0)
        return;
    registers_.set(kError, registers_.get(kError) | errors);
    raise(kSlaveError);
}

void ControlBlock::reset()
{
    resetRegisters();
    inFrame_ = false;
    onReset_();
}

void ControlBlock::resetRegisters()
{
    registers_.reset();
    registers_.set(kVersion, version_);
    active_ = registers_;
}

void ControlBlock::count(const Register& counter, uint32_t amount)
{
    if (hasCounters_)
        registers_.set(counter, registers_.get(counter) + amount);
}

} // namespace axv::ug934
