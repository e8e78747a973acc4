#pragma once

#include "fpga/check/footage.h"

namespace axv {

/// Keeps the frames about the video's place, and starts again for an earlier one.
std::unique_ptr<Footage> decodedFootage(std::unique_ptr<Decoder> decoder);

/// The PNGs that a name such as f%03d.png stands for, from number 0 or 1 to the first that is
/// missing. Null if it is no such name. Throws if there are none.
std::unique_ptr<Footage> openNumberedPngs(const std::string& pattern);

} // namespace axv
