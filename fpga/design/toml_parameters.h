#pragma once

#include <string>
#include <string_view>

#include "fpga/cores/kit/parameters.h"

namespace axv {

/// All but its steps. Throws, with the line, if `text` is not TOML or is nested too deeply.
Parameters parseToml(std::string_view text, const std::string& path);

} // namespace axv
