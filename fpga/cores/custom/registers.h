#pragma once

#include <array>

#include "fpga/cores/kit/hls/registers.h"

namespace axv::custom {

/// All that the user's HLS cores have in common.
inline constexpr std::array kRegisters{hls::kApCtrl, hls::kGie, hls::kIer, hls::kIsr};
static_assert(isWellFormed(kRegisters));

} // namespace axv::custom
