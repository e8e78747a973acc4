#pragma once

#include <cstdint>
#include <span>

#include "fpga/backend/uio/machine.h"

namespace axv {

/// The physical address of whole pages that this process has mapped, which must be zeroed and stay
/// where they are. Throws unless each is shown to follow the last.
uint64_t physicalAddressOf(std::span<uint8_t> pages, const Machine& machine);

} // namespace axv
