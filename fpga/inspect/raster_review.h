#pragma once

#include "fpga/inspect/findings.h"

namespace axv::cli {

/// Names the modes that a stream's raster has or is near to, and notes what is off. Against an
/// `intended` mode it returns each difference as a fault instead.
std::vector<Fault> reviewRaster(Findings& stream, const std::optional<Mode>& intended);

} // namespace axv::cli
