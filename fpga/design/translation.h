#pragma once

#include "fpga/design/design.h"
#include "fpga/design/handoff.h"

// A hand-off is translated into the tables of a board file, and read as one.

namespace axv {

/// Design::file has the tables. Instances are called by the hand-off's names.
Design designOf(const Handoff& handoff);

/// For a board file with `from`: the hand-off that it names, with the file's tables laid over it.
Design designOverHandoff(Parameters& boardFile);

} // namespace axv
