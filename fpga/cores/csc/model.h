#pragma once

#include <memory>

#include "fpga/cores/kit/core.h"

namespace axv::csc {

std::unique_ptr<CoreModel> makeLineModel(const ModelContext& context);

} // namespace axv::csc
