#pragma once

#include "fpga/backend/chain/chain_input.h"
#include "fpga/backend/chain/chain_output.h"
#include "fpga/frames/element_services.h"

// The ends of a chain on any real fabric, where the video comes and goes on wires.

namespace axv {

/// `inputWaits`: the stream comes from a DMA, which waits while the chain's is halted.
CaptureSide captureOnWires(Chain chain, std::unique_ptr<Fabric> fabric, bool inputWaits,
                           ElementServices services);
OutputSide outputOnWires(Chain chain, std::unique_ptr<Fabric> fabric, Timeout timeout,
                         ElementServices services);

} // namespace axv
