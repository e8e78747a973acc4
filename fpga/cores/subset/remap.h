#pragma once

#include <optional>
#include <string_view>

#include "fpga/cores/kit/remap_model.h"

namespace axv::subset {

/// Vivado's TDATA_REMAP, highest bits first: "8'b00000000,tdata[29:22],tdata[0]". Throws on a
/// mistake.
Remap parseRemap(std::string_view text);
/// What the core does without one: it keeps the lowest bits, and pads with zeros.
Remap plainRemap(unsigned inputBits, unsigned outputBits);

/// The bit of the input that a bit of the output is; empty for a constant.
std::optional<unsigned> sourceOf(const Remap& remap, unsigned bit);

} // namespace axv::subset
