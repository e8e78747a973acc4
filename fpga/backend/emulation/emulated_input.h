#pragma once

#include <memory>
#include <vector>

#include "fpga/backend/chain/chain_input.h"
#include "fpga/design/core_rtl.h"
#include "fpga/frames/element_services.h"
#include "fpga/stream/injection.h"
#include "fpga/transport/stream_input.h"

namespace axv {

struct EmulatedInputOptions {
    /// What goes into the chain's first core. Without it that core generates, or has colour bars on
    /// its cable.
    std::unique_ptr<StreamInput> stream;
    std::vector<Injection> injections;
    Timeout timeout;
    MakeSimulatedCore simulate;
};

/// Models of a capture's chain, and of what is at its open end.
CaptureSide emulateCapture(Chain chain, EmulatedInputOptions options,
                           const ElementServices& services);

} // namespace axv
