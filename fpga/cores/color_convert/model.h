#pragma once

#include <memory>

#include "fpga/cores/kit/core.h"

namespace axv::color_convert {

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context);

} // namespace axv::color_convert
