#pragma once

#include <string>
#include <string_view>

#include "fpga/cores/kit/core.h"

namespace axv::cli {

struct FoundRegister {
    RegisterMap map;
    const Register& reg;
};

/// The names that lookUpRegister() takes for `core`.
std::string decodableCores();

/// `nameOrOffset` may be a whole address too. Throws, with the choices or the nearest of them.
FoundRegister lookUpRegister(std::string_view core, std::string_view nameOrOffset);

/// Throws unless `core` stands for just one.
RegisterMap lookUpMap(std::string_view core);

} // namespace axv::cli
