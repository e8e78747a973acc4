#pragma once

#include <string>

#include "fpga/design/handoff_xml.h"

namespace axv {

/// Replaces the module `instance` by the modules of `inside`, named as a hierarchy's would be.
void flattenContainer(Handoff& outer, const std::string& instance, BlockDesign inside);

} // namespace axv
