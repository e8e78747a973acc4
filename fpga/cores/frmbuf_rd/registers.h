#pragma once

#include "fpga/cores/kit/frame_buffer/registers.h"

namespace axv::frmbuf_rd {

inline constexpr RegisterField kFieldNumber = setting("FIELD", 0, 0, "second field");
inline constexpr frame_buffer::Variant kVariant{"Frame Buffer Read", kFieldNumber, 0x74};
static_assert(isWellFormed(kVariant.registers));

} // namespace axv::frmbuf_rd
