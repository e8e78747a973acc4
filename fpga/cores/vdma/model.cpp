#include "fpga/cores/vdma/model.h"

namespace axv {

using namespace vdma;

VdmaModel::VdmaModel(Scheduler& scheduler, EmulatedMemory& memory, const VdmaConfig& config)
    : scheduler_(scheduler), read_(scheduler, memory, config), write_(scheduler, memory, config)
{
    if (config.hasInternalGenlock()) {
        read_.internalPointer_ = [this] { return write_.framePointerOut(); };
        write_.internalPointer_ = [this] { return read_.framePointerOut(); };
    }
}

VdmaChannelModel& VdmaModel::ownerOf(uint32_t offset)
{
    if (offset < kS2mm.control.offset ||
        (offset >= kMm2s.vsize.offset && offset < kS2mm.vsize.offset))
        return read_;
    return write_;
}

uint32_t VdmaModel::read(uint32_t offset)
{
    if (offset == kVersion.offset)
        return kVersion.resetValue();
    if (offset == kParkPointer.offset || offset == kFramePointers.offset)
        return read_.read(offset) | write_.read(offset);
    return ownerOf(offset).read(offset);
}

void VdmaModel::write(uint32_t offset, uint32_t value)
{
    if (offset == kParkPointer.offset)
        write_.write(offset, value); // Both channels have a field in it.
    ownerOf(offset).write(offset, value);
}

CoreAccess VdmaModel::access(VdmaDirection direction)
{
    return {*this, direction == VdmaDirection::Read ? read_.interrupt() : write_.interrupt(),
            scheduler_};
}

} // namespace axv
