#pragma once

#include <string>
#include <string_view>

#include "fpga/design/design.h"

// docs/boards.md has the keys of a board file.

namespace axv {

/// Both throw on any mistake, with its line and key.
Design readDesign(const std::string& path);
Design parseBoardFile(std::string_view text, const std::string& path);
/// From the tables of a board file, or those that a hand-off was translated into.
Design designFrom(Parameters tables, bool isHandoff);

} // namespace axv
