#include "fpga/cores/vtc/model.h"

#include "fpga/cores/vtc/registers.h"

namespace axv {

VtcModel::VtcModel(Scheduler& scheduler, uint64_t clockHz)
    : scheduler_(scheduler),
      control_(vtc::kRegisters, vtc::kModelVersion, ug934::SoftReset::ClearsItself,
               [this] {
                   generator_.restart();
                   detector_.restart();
               }),
      generator_(scheduler, control_, clockHz), detector_(scheduler, control_),
      interrupt_(scheduler, [this] { return interrupting(); })
{
}

void VtcModel::write(uint32_t offset, uint32_t value)
{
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
