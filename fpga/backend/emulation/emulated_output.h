#pragma once

#include <memory>

#include "fpga/backend/chain/chain_output.h"
#include "fpga/backend/emulation/host_output.h"
#include "fpga/design/core_rtl.h"

namespace axv {

/// Models of an output's chain, whose stream goes to `output`. A core that would make clocked video
/// of it is left to that, whose raster takes its pace from the stream.
OutputSide emulateOutput(Chain chain, std::unique_ptr<HostOutput> output, Reporter& reporter,
                         MakeSimulatedCore simulate = {});

} // namespace axv
