#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "fpga/stream/fault.h"

namespace axv {

using FaultCounts = std::array<uint64_t, kFaultKindNames.size()>;

/// What an element before framecheck says of itself when it is asked.
struct UpstreamState {
    std::string element;
    std::string backend;  // Empty if it has none.
    FaultCounts faults{}; // Since it started.
};

} // namespace axv
