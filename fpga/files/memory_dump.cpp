#include "fpga/files/memory_dump.h"

#include <algorithm>
#include <bit>

#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr std::string_view kBlanks = " \t";

std::string_view withoutHexPrefix(std::string_view word)
{
    return word.starts_with("0x") || word.starts_with("0X") ? word.substr(2) : word;
}

std::string_view firstWordOf(std::string_view text)
{
    return text.substr(0, text.find_first_of(kBlanks));
}

} // namespace

std::optional<DumpLine> parseDumpLine(std::string_view line)
{
    // GDB names the symbol between the address and the colon, and that may have colons too.
    const size_t symbol = line.find(" <");
    const size_t colon = line.find(':', symbol < line.find(':') ? line.find(">:") : 0);
    if (colon == std::string_view::npos)
        return std::nullopt;
    const std::string_view label = trimmed(line.substr(0, std::min(colon, symbol)));
    const auto address = parseUnsigned(withoutHexPrefix(label), 16);
    const std::string_view rest = trimmed(line.substr(colon + 1));
    const size_t length = firstWordOf(rest).size();
    const size_t digits = withoutHexPrefix(firstWordOf(rest)).size();
    if (!address || digits < 2 || digits > 16 || !std::has_single_bit(digits))
        return std::nullopt;

    size_t end = 0;
    for (size_t at = 0; at < rest.size(); at = end + 1) {
        const std::string_view word = firstWordOf(rest.substr(at));
        if (word.size() != length || !parseUnsigned(withoutHexPrefix(word), 16))
            break;
        end = at + length;
    }
    if (end == 0)
        return std::nullopt;
    return DumpLine{*address, rest.substr(0, end), static_cast<unsigned>(digits / 2)};
}

} // namespace axv
