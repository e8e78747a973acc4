#pragma once

#include <string_view>
#include <vector>

#include "fpga/script/script.h"

namespace axv {

/// The writes of the `registers` property.
std::vector<Action> parseRegisterList(std::string_view registers);

/// A number, perhaps negative, or `width` or `height`.
std::optional<Operand> operandIn(std::string_view text);

} // namespace axv
