#pragma once

#include <array>
#include <string_view>

#include "fpga/base/named.h"
#include "fpga/cores/kit/hls/registers.h"

namespace axv::demosaic {

inline constexpr std::string_view kTitle = "demosaic";

/// Bit 0 is the column of red in each square of four, and bit 1 its line.
inline constexpr std::array<Named<uint32_t>, 4> kPhases{
    {{0, "rggb"}, {1, "grbg"}, {2, "gbrg"}, {3, "bggr"}}};
inline constexpr std::array kPhaseField{setting("PHASE", 15, 0, "the top left of the mosaic")};

inline constexpr Register kWidth{"WIDTH", 0x10, hls::kHalfWord};
inline constexpr Register kHeight{"HEIGHT", 0x18, hls::kHalfWord};
inline constexpr Register kBayerPhase{"BAYER_PHASE", 0x28, kPhaseField};

inline constexpr std::array kRegisters{hls::kApCtrl, hls::kGie, hls::kIer,  hls::kIsr,
                                       kWidth,       kHeight,   kBayerPhase};
static_assert(isWellFormed(kRegisters));

} // namespace axv::demosaic
