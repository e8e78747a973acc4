#pragma once

#include "fpga/design/translated_cores.h"

namespace axv {

/// Takes each timing controller that serves a core of a video path.
void translateTimingControllers(TranslatedCores& cores);

} // namespace axv
