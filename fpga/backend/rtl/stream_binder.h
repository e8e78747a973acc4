#pragma once

#include "fpga/backend/rtl/port_pool.h"

namespace axv {

/// Binds that side of the video to an AXI4-Stream. Throws, with the candidates, if there is none.
void bindStream(PortPool& pool, Side side);

} // namespace axv
