#pragma once

#include <memory>

#include "fpga/cores/kit/core.h"

namespace axv::pixel_pack {

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context);

} // namespace axv::pixel_pack
