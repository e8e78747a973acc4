#include "fpga/script/item_list.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

int baseOf(char letter)
{
    return letter == 'x' || letter == 'h' ? 16
           : letter == 'b'                ? 2
           : letter == 'o'                ? 8
           : letter == 'd'                ? 10
                                          : 0;
}

} // namespace

std::vector<Assignment> parseAssignments(std::string_view property, std::string_view text,
                                         std::string_view example)
{
    std::vector<Assignment> assignments;
    while (!text.empty()) {
        size_t end = 0;
        for (bool quoted = false; end < text.size() && (quoted || text[end] != ','); ++end)
            quoted = quoted != (text[end] == '"');
        const std::string_view item = trimmed(text.substr(0, end));
        text.remove_prefix(std::min(end + 1, text.size()));
        if (item.empty())
            continue;
        const size_t equals = item.find('=');
        if (equals == std::string_view::npos || equals == 0 || equals + 1 == item.size())
            throw Error(ErrorKind::Settings, "{} has {} where an item such as {} belongs.",
                        property, quote(item), example);
        assignments.push_back({std::string(trimmed(item.substr(0, equals))),
                               std::string(trimmed(item.substr(equals + 1)))});
    }
    return assignments;
}

std::optional<uint64_t> rtlNumberIn(std::string_view text)
{
    std::string digits = lowercase(text);
    std::erase(digits, '_');
    int base = 10;
    std::optional<uint64_t> size = 64;
    if (const size_t tick = digits.find('\'');
        tick != std::string_view::npos && tick + 1 < digits.size()) {
        size = tick == 0 ? size : parseUnsigned(digits.substr(0, tick));
        base = baseOf(digits[tick + 1]);
        digits.erase(0, tick + 2);
    } else if (digits.starts_with("0x") || digits.starts_with("0b")) {
        base = baseOf(digits[1]);
        digits.erase(0, 2);
    }
    const auto value = base != 0 ? parseUnsigned(digits, base) : std::nullopt;
    return value && size && (*size >= 64 || *value >> *size == 0) ? value : std::nullopt;
}

uint64_t parseRtlNumber(std::string_view property, std::string_view text)
{
    const auto value = rtlNumberIn(text);
    if (!value)
        throw Error(ErrorKind::Settings,
                    "{} has {} where a number of up to 64 bits belongs, such as 480, 0x1e0 or "
                    "12'h1e0.",
                    property, quote(text));
    return *value;
}

} // namespace axv
