#pragma once

#include "fpga/cores/kit/core.h"

namespace axv::video_in {

extern const CoreType kType;

std::shared_ptr<const Core> makeCore();

} // namespace axv::video_in
