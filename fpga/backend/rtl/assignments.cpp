#include "fpga/backend/rtl/assignments.h"

#include <algorithm>
#include <cctype>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr auto kNone = std::string_view::npos;

bool isDigit(char letter)
{
    return letter >= '0' && letter <= '9';
}

int baseOf(char letter)
{
    return letter == 'x' || letter == 'h' ? 16
           : letter == 'b'                ? 2
           : letter == 'o'                ? 8
           : letter == 'd'                ? 10
                                          : 0;
}

/// Decimal, real, C's hex or a Verilog literal: the forms that Verilator reads after -G.
bool looksNumeric(std::string_view value)
{
    if (value.starts_with('-'))
        value.remove_prefix(1);
    if (value.empty() || (!isDigit(value.front()) && value.front() != '\''))
        return false;
    const std::string text = lowercase(value);
    const bool hasBase = text.starts_with("0x") || text.find('\'') != kNone;
    return text.find_first_not_of(hasBase ? "0123456789abcdef_'xzsho" : "0123456789_.e+-") == kNone;
}

} // namespace

bool isIdentifier(std::string_view name)
{
    return !name.empty() && !isDigit(name.front()) && name.front() != '$' &&
           std::all_of(name.begin(), name.end(), [](char letter) {
               return std::isalnum(static_cast<uint8_t>(letter)) != 0 || letter == '_' ||
                      letter == '$';
           });
}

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
        if (equals == kNone || equals == 0 || equals + 1 == item.size())
            throw Error(ErrorKind::Settings, "{} has {} where an item such as {} belongs.",
                        property, quote(item), example);
        assignments.push_back({std::string(trimmed(item.substr(0, equals))),
                               std::string(trimmed(item.substr(equals + 1)))});
    }
    return assignments;
}

uint64_t parseRtlNumber(std::string_view property, std::string_view text)
{
    std::string digits = lowercase(text);
    std::erase(digits, '_');
    int base = 10;
    std::optional<uint64_t> size = 64;
    if (const size_t tick = digits.find('\''); tick != kNone && tick + 1 < digits.size()) {
        size = tick == 0 ? size : parseUnsigned(digits.substr(0, tick));
        base = baseOf(digits[tick + 1]);
        digits.erase(0, tick + 2);
    } else if (digits.starts_with("0x") || digits.starts_with("0b")) {
        base = baseOf(digits[1]);
        digits.erase(0, 2);
    }
    const auto value = base != 0 ? parseUnsigned(digits, base) : std::nullopt;
    if (!value || !size || (*size < 64 && *value >> *size != 0))
        throw Error(ErrorKind::Settings,
                    "{} has {} where a number of up to 64 bits belongs, such as 480, 0x1e0 or "
                    "12'h1e0.",
                    property, quote(text));
    return *value;
}

std::vector<std::string> parameterArguments(std::string_view parameters)
{
    std::vector<std::string> arguments;
    std::vector<std::string> names;
    for (auto& [name, value] : parseAssignments("parameters", parameters, "DEPTH=16")) {
        if (!isIdentifier(name))
            throw Error(ErrorKind::Settings, "parameters has {}, which is no name of a parameter.",
                        quote(name));
        if (std::find(names.begin(), names.end(), name) != names.end())
            throw Error(ErrorKind::Settings, "parameters sets {} twice.", name);
        names.push_back(name);

        const bool isQuoted = value.size() > 1 && value.front() == '"' && value.back() == '"';
        const std::string text = isQuoted ? value.substr(1, value.size() - 2) : value;
        if (text.find_first_of("\"\\\n") != kNone)
            throw Error(ErrorKind::Settings,
                        "The parameter {} has a quote, backslash or line break in its value {}.",
                        name, quote(value));
        arguments.push_back(!isQuoted && looksNumeric(text)
                                ? fmt::format("-G{}={}", name, text)
                                : fmt::format("-G{}=\"{}\"", name, text));
    }
    return arguments;
}

} // namespace axv
