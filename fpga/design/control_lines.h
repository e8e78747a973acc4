#pragma once

#include "fpga/design/translated_cores.h"

namespace axv {

/// Sets `reset-gpio`, `start-gpio`, `hot-plug-gpio` and `lock-gpio`, and takes the cores that those
/// lines belong to.
void translateControlLines(TranslatedCores& cores);

} // namespace axv
