#pragma once

#include "fpga/backend/rtl/video_ports.h"

namespace axv {

/// Binds that side of the video to clocked ports.
void bindRaster(PortPool& pool, Side side, const VideoPorts& ports);

} // namespace axv
