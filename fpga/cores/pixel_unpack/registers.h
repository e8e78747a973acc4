#pragma once

#include <array>
#include <string_view>

#include "fpga/cores/kit/hls/packing_modes.h"

namespace axv::pixel_unpack {

inline constexpr std::string_view kTitle = "pixel unpacker";

inline constexpr std::array kRegisters{hls::kPackingMode};

} // namespace axv::pixel_unpack
