#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "fpga/stream/bus_format.h"

namespace axv::frmbuf_wr {

/// A value of FORMAT.
struct MemoryFormat {
    uint32_t code;
    std::string_view name;   // Vivado's.
    std::string_view pixels; // GStreamer's; empty for a format that is not used.
};

inline constexpr std::array<MemoryFormat, 29> kFormats{{
    {10, "RGBX8", "RGBx"},
    {11, "YUVX8", ""},
    {12, "YUYV8", "YUY2"},
    {15, "RGBX10", ""},
    {16, "YUVX10", ""},
    {18, "Y_UV8", "NV16"},
    {19, "Y_UV8_420", "NV12"},
    {20, "RGB8", "RGB"},
    {21, "YUV8", "v308"},
    {22, "Y_UV10", "NV16_10LE32"},
    {23, "Y_UV10_420", "NV12_10LE32"},
    {24, "Y8", "GRAY8"},
    {25, "Y10", "GRAY10_LE32"},
    {27, "BGRX8", "BGRx"},
    {28, "UYVY8", "UYVY"},
    {29, "BGR8", "BGR"},
    {30, "RGBX12", ""},
    {31, "YUVX12", ""},
    {32, "Y_UV12", ""},
    {33, "Y_UV12_420", ""},
    {34, "Y12", ""},
    {35, "RGB16", ""},
    {36, "YUV16", ""},
    {37, "Y_UV16", ""},
    {38, "Y_UV16_420", ""},
    {39, "Y16", ""},
    {42, "Y_U_V8", "Y444"},
    {43, "Y_U_V10", ""},
    {44, "Y_U_V12", ""},
}};

/// What synthesis fixed.
struct Config {
    struct Format {
        uint32_t code;
        const PixelFormat* pixels;
    };

    BusFormat bus;
    /// Those that were built, and can hold the bus's colour family, the deepest first.
    std::vector<Format> formats;
    unsigned maxWidth = 3840;
    unsigned maxHeight = 2160;
    unsigned addressWidth = 32;
    bool hasFlush = true; // From version 2.1 on.

    /// Of which addresses and the stride must be multiples.
    unsigned alignment() const { return 8 * bus.pixelsPerClock; }
};

} // namespace axv::frmbuf_wr
