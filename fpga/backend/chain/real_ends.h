#pragma once

#include "fpga/backend/chain/chain_input.h"
#include "fpga/backend/chain/chain_output.h"
#include "fpga/backend/host.h"

// The ends of a chain on any real fabric, where the video comes and goes on wires.

namespace axv {

/// `inputWaits`: the stream comes from a DMA, which waits while the chain's is halted.
CaptureSide captureOnWires(Chain chain, std::unique_ptr<Fabric> fabric, bool inputWaits, Host host);
OutputSide outputOnWires(Chain chain, std::unique_ptr<Fabric> fabric, Timeout timeout, Host host);

} // namespace axv
