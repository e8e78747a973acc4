#pragma once

#include <memory>

#include "fpga/cores/kit/core.h"

namespace axv::pixel_unpack {

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context);

} // namespace axv::pixel_unpack
