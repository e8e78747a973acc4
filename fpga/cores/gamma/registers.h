#pragma once

#include <array>
#include <string_view>

#include "fpga/cores/kit/hls/registers.h"

namespace axv::gamma {

inline constexpr std::string_view kTitle = "gamma table";

inline constexpr std::array kFormatCode{setting("FORMAT", 15, 0, "0 RGB, 1 YUV 4:4:4")};

inline constexpr Register kWidth{"WIDTH", 0x10, hls::kHalfWord};
inline constexpr Register kHeight{"HEIGHT", 0x18, hls::kHalfWord};
inline constexpr Register kVideoFormat{"VIDEO_FORMAT", 0x20, kFormatCode};

// Each is the first word of a table: of R, G and B, or of Y, Cb and Cr.
inline constexpr std::array kEntries{setting("EVEN", 15, 0, "for an even input"),
                                     setting("ODD", 31, 16, "for the next")};
inline constexpr std::array kTables{Register{"LUT_0", 0x800, kEntries},
                                    Register{"LUT_1", 0x1000, kEntries},
                                    Register{"LUT_2", 0x1800, kEntries}};
inline constexpr unsigned kMostBits = 10;
inline constexpr uint32_t kTableEntries = 1U << kMostBits;

inline constexpr std::array kRegisters{hls::kApCtrl, hls::kGie, hls::kIer,    hls::kIsr,
                                       kWidth,       kHeight,   kVideoFormat, kTables[0],
                                       kTables[1],   kTables[2]};
static_assert(isWellFormed(kRegisters));

} // namespace axv::gamma
