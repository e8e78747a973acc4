#pragma once

#include "fpga/trace/capture/formats.h"

namespace axv {

/// Null if the directory at the end of the archive is missing or damaged.
std::unique_ptr<Archive> openByDirectory(const std::string& path, const std::string& name,
                                         Waiter& waiter);

/// Reads from the front, which is all that a pipe or a cut archive allows.
std::unique_ptr<Archive> openInSequence(InputFile& file, Waiter& waiter);

} // namespace axv
