#pragma once

#include "fpga/backend/rtl/port_pool.h"

// The AXI4 masters of a design, and the words for what they do wrong.

namespace axv {

/// Puts the memory behind each of them. Throws for one whose data has no width of AXI's.
void bindMasters(PortPool& pool);

/// False if that side of the video does not go through memory. Throws if no master can serve it.
bool bindMemoryVideo(PortPool& pool, Side side);

} // namespace axv
