#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json.hpp>

namespace axv::cli {

using Json = nlohmann::ordered_json;
using TableRow = std::vector<std::string>;

void printJson(const Json& json);
template <typename Value>
Json orNull(const std::optional<Value>& value)
{
    return value ? Json(*value) : Json();
}
/// The nearest integer, for hertz and bits a second.
Json whole(double value);

/// "148.5 MHz".
std::string megahertz(double hertz);
/// "2.38 Gb/s".
std::string gigabits(double bitsPerSecond);

/// Indented, in columns. `alignment` has '<' or '>' for each column; a row may have fewer cells.
void printTable(std::string_view alignment, const std::vector<TableRow>& rows);

} // namespace axv::cli
