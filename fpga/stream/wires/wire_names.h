#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/stream/wires/wires.h"

namespace axv {

using Words = std::vector<std::string>;

/// In lower case, parted at punctuation, digits and capitals: sAxis0_TDATA is s, axis, 0, tdata.
Words wordsOf(std::string_view name);

/// What a wire's name says of its role.
struct WireName {
    WireRole role = WireRole::Tdata;
    bool inverted = false;
    /// The word means nothing else: tvalid or hsync, as against valid or hs.
    bool certain = false;
    Words before; // The words on either side of the role's.
    Words after;
    std::string stem; // The name without its role, as it was spelt.
};

std::optional<WireName> asStreamWire(std::string_view name);
std::optional<WireName> asClockedVideoWire(std::string_view name);
/// A camera's data enable, within which a pixel valid may leave gaps.
bool isLineValid(std::string_view name);
/// Locked, underflow or overflow.
std::optional<WireName> asStatusWire(std::string_view name);
/// A clock, a clock enable or a reset.
std::optional<WireName> asControlWire(std::string_view name);

/// Red, green and blue from the top, in their usual widths. Empty if so many bits have none.
std::string rgbLayoutOf(unsigned bits);
/// The layout of a bus that is called rgb, but is not AXI4-Stream's TDATA. It leaves out no bit.
std::string layoutByName(const Wire& wire, unsigned bits);

/// A word that tools and coding styles add to a name, and that tells no stream from another.
bool isDecoration(std::string_view word);

} // namespace axv
