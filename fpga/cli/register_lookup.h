#pragma once

#include <string_view>

#include "fpga/cores/register_table.h"

namespace axv::cli {

struct FoundRegister {
    std::string_view core; // Such as "TPG v7/v8".
    const Register& reg;
};

/// `nameOrOffset` may be a whole address too. Throws, with the choices or the nearest of them.
FoundRegister lookUpRegister(std::string_view core, std::string_view nameOrOffset);

} // namespace axv::cli
