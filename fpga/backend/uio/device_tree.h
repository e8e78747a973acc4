#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fpga/cores/kit/vivado_module.h"

// What only the device tree says, as sysfs shows it.

namespace axv {

struct TreeInterrupt {
    unsigned number = 0;
    /// It has the three cells of Arm's controller, not the two of one in the fabric.
    bool isProcessors = false;
};

/// Of the node in that folder.
std::optional<TreeInterrupt> firstInterruptOf(const std::string& node);

/// The regions of /reserved-memory that Linux keeps out of.
std::vector<AddressRange> reservedMemory();

} // namespace axv
