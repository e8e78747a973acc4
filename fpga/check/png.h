#pragma once

#include <string>
#include <string_view>

#include "fpga/video/colorimetry.h"
#include "fpga/video/frame.h"

namespace axv {

/// Whether a file that starts with these bytes is a PNG. It takes eight to tell.
bool isPng(std::string_view start);

/// The samples as they are stored, without gamma correction: grey or RGB, of 8 or 16 bits, with
/// alpha if the file has any. Throws if the file is damaged or past the size limits.
FrameBuffer readPng(const std::string& path);

/// RGB and grey keep every bit, in 16-bit samples if they have more than 8. YUV is converted to RGB
/// by `colorimetry`, or by the default for its height.
std::string encodePng(const ConstFrameView& picture, Colorimetry colorimetry = {});
/// Replaces `path` with that, atomically.
void writePng(const std::string& path, const ConstFrameView& picture, Colorimetry colorimetry = {});

} // namespace axv
