#include "fpga/cores/kit/register_file.h"

#include <algorithm>

namespace axv {

RegisterFile::RegisterFile(RegisterTable table)
{
    for (const Register& reg : table) {
        slots_.resize(std::max<size_t>(slots_.size(), reg.offset / 4 + 1));
        slots_[reg.offset / 4].reg = &reg;
    }
    reset();
}

bool RegisterFile::holds(uint32_t offset) const
{
    return offset % 4 == 0 && offset / 4 < slots_.size() && slots_[offset / 4].reg != nullptr;
}

uint32_t RegisterFile::read(uint32_t offset) const
{
    return holds(offset) ? slots_[offset / 4].word : 0;
}

void RegisterFile::write(uint32_t offset, uint32_t value)
{
    if (!holds(offset))
        return;
    Slot& slot = slots_[offset / 4];
    slot.word = slot.reg->afterWrite(slot.word, value);
}

void RegisterFile::reset()
{
    for (Slot& slot : slots_)
        slot.word = slot.reg != nullptr ? slot.reg->resetValue() : 0;
}

} // namespace axv
