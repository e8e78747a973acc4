#include "fpga/video/row_packer.h"

#include <cstring>
#include <utility>

namespace axv {

RowPacker::RowPacker(RowPlan plan) : plan_(std::move(plan)), copies_(plan_.isCopy()) {}

void RowPacker::pack(const ConstBand& from, uint8_t* target) const
{
    if (copies_)
        std::memcpy(target, from[plan_.sources[0].row], plan_.rowBytes);
    else
        packReference(plan_, from, target);
}

} // namespace axv
