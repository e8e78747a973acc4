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

std::vector<std::string> parameterArguments(std::string_view parameters)
{
    std::vector<std::string> arguments;
    std::vector<std::string> names;
    for (auto& [name, value] : parseAssignments("parameters", parameters, "DEPTH=16")) {
        const auto parts = split(name, '.');
        if (!std::all_of(parts.begin(), parts.end(), isIdentifier) || name.find(' ') != kNone)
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
