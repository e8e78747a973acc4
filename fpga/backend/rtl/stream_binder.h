#pragma once

#include "fpga/backend/rtl/video_ports.h"

namespace axv {

/// Binds that side of the video to an AXI4-Stream. Throws, with the candidates, if there is none.
void bindStream(PortPool& pool, Side side);
/// The same for pixels with a valid, under any other names.
void bindPlainStream(PortPool& pool, Side side, const VideoPorts& ports);

/// The inputs of the pads sink_1 and on: before the main input, those that `signals` names,
void bindNamedFurtherInputs(PortPool& pool);
/// and after `ports`, every stream that is left, in the order of their ports.
void bindOtherFurtherInputs(PortPool& pool);

} // namespace axv
