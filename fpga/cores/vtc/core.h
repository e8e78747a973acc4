#pragma once

#include "fpga/cores/kit/core.h"

namespace axv::vtc {

extern const CoreType kType;

std::shared_ptr<const Core> makeCore();

} // namespace axv::vtc
