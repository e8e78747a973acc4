#pragma once

#include <memory>

#include "fpga/cores/kit/core.h"

namespace axv::gamma {

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context);

} // namespace axv::gamma
