#include "fpga/cli/numbers.h"

#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include <fmt/core.h>

#include "fpga/base/text.h"

namespace axv::cli {

namespace {

/// Takes the mark of a base off `digits`.
std::optional<int> takeBase(std::string_view& digits)
{
    constexpr std::array<std::pair<std::string_view, int>, 7> kPrefixes{
        {{"0x", 16}, {"32'h", 16}, {"'h", 16}, {"32'd", 10}, {"'d", 10}, {"32'b", 2}, {"'b", 2}}};
    for (const auto& [prefix, base] : kPrefixes) {
        if (digits.starts_with(prefix)) {
            digits.remove_prefix(prefix.size());
            return base;
        }
    }
    if (digits.ends_with('h')) {
        digits.remove_suffix(1);
        return 16;
    }
    // Eight digits are a dumped word, even where they start with 0B.
    if (digits.starts_with("0b") && digits.size() != 8) {
        digits.remove_prefix(2);
        return 2;
    }
    if (digits.starts_with('0') || digits.find_first_of("abcdef") != std::string_view::npos)
        return 16;
    return std::nullopt;
}

} // namespace

std::optional<uint32_t> parseWordAloud(std::string_view text)
{
    std::string plain = lowercase(trimmed(text));
    std::erase(plain, '_');
    std::string_view digits = plain;
    const std::optional<int> base = takeBase(digits);
    const std::optional<uint64_t> value = parseUnsigned(digits, base.value_or(10));
    if (!value || *value > std::numeric_limits<uint32_t>::max())
        return std::nullopt;
    if (!base && *value > 9 && digits.size() <= 8)
        fmt::print(stderr, "axivideo: Reading {0} as decimal. For hex, write 0x{0}.\n", *value);
    return static_cast<uint32_t>(*value);
}

void requireWithin(std::string_view option, double value, double least, double most)
{
    if (std::isnan(value) || value < least || value > most)
        throw Error(ErrorKind::Settings, "{} is from {:g} to {:g}, not {:g}.", option, least, most,
                    value);
}

} // namespace axv::cli
