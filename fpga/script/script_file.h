#pragma once

#include <string>
#include <string_view>

#include "fpga/script/script.h"

// These read the tables that the steps name too, from beside `path`. Errors have the line.

namespace axv {

Script readScript(const std::string& path);
Script parseScript(std::string_view text, const std::string& path);
/// The [[step]] tables of a file whose other keys are somebody else's.
Script parseStepsAmongKeys(std::string_view text, const std::string& path);

} // namespace axv
