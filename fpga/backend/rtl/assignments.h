#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fpga/script/item_list.h"

namespace axv {

/// Verilator's -G arguments for the `parameters` property. What is no number is a string.
std::vector<std::string> parameterArguments(std::string_view parameters);

bool isIdentifier(std::string_view name);

} // namespace axv
