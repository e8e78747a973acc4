#pragma once

#include <string>
#include <vector>

#include "fpga/cores/kit/core.h"

namespace axv::vdma {

/// What the registers of a dump mean together, as sentences. Those that it lacks are not judged.
std::vector<std::string> explainDump(const RegisterValues& values);

} // namespace axv::vdma
