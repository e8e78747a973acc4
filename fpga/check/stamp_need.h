#pragma once

#include <optional>

#include "fpga/check/check_settings.h"
#include "fpga/pattern/stamp.h"

namespace axv {

/// The style of stamp that a checker needs; empty if any will do. Checksums and stamped references
/// hold the plain one. An exact reference without stamps needs the textured one, or a design could
/// ruin the stamp's columns unseen. The video's format need not be known yet.
std::optional<StampStyle> stampNeededBy(const CheckSettings& settings);

} // namespace axv
