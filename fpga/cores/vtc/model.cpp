#include "fpga/cores/vtc/model.h"

#include "fpga/cores/kit/bus_error.h"
#include "fpga/cores/vtc/registers.h"

namespace axv {

VtcModel::VtcModel(Scheduler& scheduler, uint64_t clockHz, const vtc::Config& config)
    : scheduler_(scheduler), config_(config),
      control_(vtc::kRegisters, vtc::kModelVersion, ug934::SoftReset::ClearsItself,
               [this] {
                   generator_.restart();
                   detector_.restart();
                   loadPowerOnValues();
               }),
      generator_(scheduler, control_, clockHz), detector_(scheduler, control_),
      interrupt_(scheduler, [this] { return interrupting(); })
{
    if (!config.hasDetector || !config.hasRegisters)
        generator_.ignoreSourceSelects();
    loadPowerOnValues();
}

void VtcModel::loadPowerOnValues()
{
    RegisterFile& registers = control_.registers();
    if (config_.builtIn) {
        vtc::TimingWords words =
            vtc::timingWords(*config_.builtIn, {}, vtc::VsyncConvention::Exact);
        words[vtc::kPolarity] |= vtc::kOtherSignalsHigh;
        for (const Register& reg : vtc::kTimingRegisters)
            registers.set(vtc::inGenerator(reg), words[reg]);
        registers.set(vtc::kControl, ug934::kRegUpdate.mask());
        control_.commit();
    }
    registers.set(vtc::kControl, config_.hasRegisters ? 0 : ug934::kSwEnable.mask());
}

void VtcModel::holdInReset(bool held)
{
    isHeld_ = held;
    if (held)
        control_.write(vtc::kControl.offset, ug934::kSwReset.mask());
}

void VtcModel::checkAnswers(uint32_t offset) const
{
    if (isHeld_)
        throw BusError("The timing controller", offset);
}

uint32_t VtcModel::read(uint32_t offset)
{
    checkAnswers(offset);
    return control_.read(offset);
}

void VtcModel::write(uint32_t offset, uint32_t value)
{
    checkAnswers(offset);
    control_.write(offset, value);
    if (!detector_.enabled())
        detector_.restart();
    if (!generator_.enabled()) {
        generator_.restart();
        control_.abandonFrame();
        control_.commit();
    }
}

} // namespace axv
