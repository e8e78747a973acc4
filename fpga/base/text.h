#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace axv {

std::string_view trimmed(std::string_view text);
std::string lowercase(std::string_view text);
bool equalsIgnoringCase(std::string_view left, std::string_view right);

/// The trimmed pieces between separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);

/// All of `text` as a number without sign or prefix.
std::optional<uint64_t> parseUnsigned(std::string_view text, int base = 10);

/// Valid UTF-8 without control characters: each byte that is not becomes \xNN.
std::string printable(std::string_view text);
/// Users' text, made safe for a message: printable(), in quotes, and shortened if it is long.
std::string quote(std::string_view text);

/// "1 line", "2 lines".
std::string counted(uint64_t count, std::string_view noun);

} // namespace axv
