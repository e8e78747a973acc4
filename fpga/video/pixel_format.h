#pragma once

#include <span>
#include <string_view>

#include "fpga/video/layout.h"

namespace axv {

/// A memory format, under GStreamer's name for it.
struct PixelFormat {
    std::string_view name;
    Layout layout;
    /// A mono format whose name lists the colours of its first 2x2 pixels.
    bool bayer = false;
};

/// Every memory format. Within a family and depth, the most usual one comes first.
std::span<const PixelFormat> pixelFormats();

/// The format of that name, or null.
const PixelFormat* findPixelFormat(std::string_view name);

} // namespace axv
