#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace axv {

struct Assignment {
    std::string name;
    std::string value;
};

/// The items of a property such as `W=24,NAME="a,b"`. Throws, citing `example`, on any other.
std::vector<Assignment> parseAssignments(std::string_view property, std::string_view text,
                                         std::string_view example);

/// Up to 64 bits: 480, 0x1e0, 0b101, 12'h1e0 or 1_000. Throws, naming the property, otherwise.
uint64_t parseRtlNumber(std::string_view property, std::string_view text);

/// Verilator's -G arguments for the `parameters` property. What is no number is a string.
std::vector<std::string> parameterArguments(std::string_view parameters);

bool isIdentifier(std::string_view name);

} // namespace axv
