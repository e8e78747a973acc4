#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Properties that are lists of NAME=VALUE, and the numbers in them.

namespace axv {

struct Assignment {
    std::string name;
    std::string value;
};

/// The items of a property such as `W=24,NAME="a,b"`. Throws, citing `example`, on any other.
std::vector<Assignment> parseAssignments(std::string_view property, std::string_view text,
                                         std::string_view example);

/// Up to 64 bits: 480, 0x1e0, 0b101, 12'h1e0 or 1_000.
std::optional<uint64_t> rtlNumberIn(std::string_view text);
/// The same, but throws, naming the property.
uint64_t parseRtlNumber(std::string_view property, std::string_view text);

} // namespace axv
