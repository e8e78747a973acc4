#pragma once

#include <optional>
#include <string_view>

#include "fpga/cores/kit/core.h"
#include "fpga/cores/subset/remap.h"

namespace axv::subset {

/// Whether `remap` drops some of a beat's pixels, or keeps a component without its top bit. Low
/// bits, padding and whole components may go on purpose.
std::optional<DesignFinding> findLostBits(std::string_view name, const Remap& remap,
                                          const BusFormat& input);

} // namespace axv::subset
