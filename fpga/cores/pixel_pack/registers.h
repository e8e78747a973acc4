#pragma once

#include <array>
#include <string_view>

#include "fpga/cores/kit/hls/packing_modes.h"

namespace axv::pixel_pack {

inline constexpr std::string_view kTitle = "pixel packer";

inline constexpr std::array kAlphaField{setting("ALPHA", 7, 0, "the fourth byte in mode 1")};
inline constexpr Register kAlpha{"ALPHA", 0x18, kAlphaField};

inline constexpr std::array kRegisters{hls::kPackingMode, kAlpha};
static_assert(isWellFormed(kRegisters));

} // namespace axv::pixel_pack
