#pragma once

#include <string_view>

namespace axv::hdl {

/// The folder `primitives`: our models of the vendors' modules, in SystemVerilog.
std::string_view primitivesText();

} // namespace axv::hdl
