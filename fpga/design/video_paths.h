#pragma once

#include "fpga/design/translated_cores.h"

namespace axv {

/// Takes the cores that video passes, and gives each channel its `feeds`, `tdata-width` and
/// `clock-hz`. A channel that is joined to nothing is left out.
void translateVideoPaths(TranslatedCores& cores);

} // namespace axv
