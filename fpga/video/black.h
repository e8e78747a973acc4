#pragma once

#include "fpga/video/colorimetry.h"
#include "fpga/video/frame.h"

namespace axv {

/// Makes a picture opaque black. An unknown range is limited for YUV and full otherwise.
/// For setting up, not for every frame: it plans a repacking each time.
void fillBlack(const FrameView& target, ColorRange range);

} // namespace axv
