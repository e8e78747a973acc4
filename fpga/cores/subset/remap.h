#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace axv::subset {

/// Bits of the output's TDATA that come from neighbouring bits of the input's, or are constant.
struct BitField {
    unsigned offset = 0; // In the output.
    unsigned bits = 0;
    std::optional<unsigned> source; // The offset in the input.
    bool ones = false;              // Without a source.
};

/// From the lowest bit of the output up, without a gap.
using Remap = std::vector<BitField>;

/// Vivado's TDATA_REMAP, highest bits first: "8'b00000000,tdata[29:22],tdata[0]". Throws on a
/// mistake.
Remap parseRemap(std::string_view text);
/// What the core does without one: it keeps the lowest bits, and pads with zeros.
Remap plainRemap(unsigned inputBits, unsigned outputBits);

inline unsigned widthOf(const Remap& remap)
{
    return remap.empty() ? 0 : remap.back().offset + remap.back().bits;
}

/// The bit of the input that a bit of the output is; empty for a constant.
std::optional<unsigned> sourceOf(const Remap& remap, unsigned bit);

} // namespace axv::subset
