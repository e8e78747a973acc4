#pragma once

#include "fpga/cores/kit/frame_buffer/registers.h"

namespace axv::frmbuf_wr {

inline constexpr RegisterField kFieldNumber{"FIELD", 0, 0, Access::ReadOnly, 0, "second field"};
inline constexpr frame_buffer::Variant kVariant{"Frame Buffer Write", kFieldNumber, 0x54};
static_assert(isWellFormed(kVariant.registers));

} // namespace axv::frmbuf_wr
