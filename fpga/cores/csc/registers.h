#pragma once

#include <array>
#include <string_view>

#include "fpga/cores/kit/hls/registers.h"

namespace axv::csc {

inline constexpr std::string_view kTitle = "colour space converter";

enum FormatCode : uint8_t { kRgb, kYuv444, kYuv422 };

inline constexpr unsigned kFactorBits = 16;
inline constexpr unsigned kFractionBits = 12;
/// An offset has this many more than a component.
inline constexpr unsigned kExtraOffsetBits = 2;

inline constexpr std::array kFormat{setting("FORMAT", 7, 0, "0 RGB, 1 YUV 4:4:4, 2 YUV 4:2:2")};
inline constexpr std::array kFactor{setting("FACTOR", 15, 0, "signed; 4096 is 1.0")};
inline constexpr std::array kOffset{setting("OFFSET", 17, 0, "signed, in a component's bits + 2")};

inline constexpr Register kInputFormat{"IN_VIDEO_FORMAT", 0x10, kFormat};
inline constexpr Register kOutputFormat{"OUT_VIDEO_FORMAT", 0x18, kFormat};
inline constexpr Register kWidth{"WIDTH", 0x20, hls::kHalfWord};
inline constexpr Register kHeight{"HEIGHT", 0x28, hls::kHalfWord};
/// Of the window in which a core may apply a second matrix.
inline constexpr Register kColumnStart{"COL_START", 0x30, hls::kHalfWord};
inline constexpr Register kColumnEnd{"COL_END", 0x38, hls::kHalfWord};
inline constexpr Register kClampMin{"CLAMP_MIN", 0xb0, hls::kHalfWord};
inline constexpr Register kClipMax{"CLIP_MAX", 0xb8, hls::kHalfWord};

/// Rows and columns are R, G, B or Y, Cb, Cr.
inline constexpr std::array<std::array<Register, 4>, 3> kMatrix{{{{{"K11", 0x50, kFactor},
                                                                   {"K12", 0x58, kFactor},
                                                                   {"K13", 0x60, kFactor},
                                                                   {"R_OFFSET", 0x98, kOffset}}},
                                                                 {{{"K21", 0x68, kFactor},
                                                                   {"K22", 0x70, kFactor},
                                                                   {"K23", 0x78, kFactor},
                                                                   {"G_OFFSET", 0xa0, kOffset}}},
                                                                 {{{"K31", 0x80, kFactor},
                                                                   {"K32", 0x88, kFactor},
                                                                   {"K33", 0x90, kFactor},
                                                                   {"B_OFFSET", 0xa8, kOffset}}}}};

inline constexpr std::array kRegisters{
    hls::kApCtrl,  hls::kGie,     hls::kIer,     hls::kIsr,     kInputFormat,  kOutputFormat,
    kWidth,        kHeight,       kColumnStart,  kColumnEnd,    kMatrix[0][0], kMatrix[0][1],
    kMatrix[0][2], kMatrix[1][0], kMatrix[1][1], kMatrix[1][2], kMatrix[2][0], kMatrix[2][1],
    kMatrix[2][2], kMatrix[0][3], kMatrix[1][3], kMatrix[2][3], kClampMin,     kClipMax};
static_assert(isWellFormed(kRegisters));

/// For a place in a LaneMatrix. RGB travels as G, B, R.
constexpr const Register& registerAt(size_t row, size_t column, uint32_t input, uint32_t output)
{
    return kMatrix[output == kRgb ? (row + 1) % 3 : row]
                  [input == kRgb && column < 3 ? (column + 1) % 3 : column];
}

} // namespace axv::csc
