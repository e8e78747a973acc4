#pragma once

#include <string>

#include "fpga/inspect/captured_lines.h"

namespace axv::cli {

/// Writes a PNG, and says in a phrase what is in it. A sound frame that is large enough to see is
/// written pixel for pixel. docs/captures.md has the marks.
std::string drawSheet(const CapturedLines& sheet, const std::string& path);

} // namespace axv::cli
