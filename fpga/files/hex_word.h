#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "fpga/files/read_hints.h"

namespace axv {

/// What the digits of a word say beyond its value.
struct HexWord {
    unsigned digits = 0;
    unsigned bits = 0;    // Up to the highest one that is set.
    bool padded = false;  // It starts with a zero that it does not need.
    bool unknown = false; // It has X, Z or U digits, which read as 0.
};

/// Reads digits in either case, with underscores or `0x`. Fills all of `value`, lowest byte first,
/// with as much as fits.
std::optional<HexWord> parseHex(std::string_view text, std::span<uint8_t> value = {});

/// Reads just two digits for each byte of `value`. False unless they are all plain hex digits.
bool parseHexBytes(const char* digits, std::span<uint8_t> value);

/// Why parseHex() refused `text`, as a clause.
std::string whyNotHex(std::string_view text);

/// Writes the lowest `digits` digits of `value`, and returns their end.
inline char* formatHex(char* out, const uint8_t* value, size_t digits)
{
    constexpr std::string_view kDigits = "0123456789abcdef";
    if (digits % 2 != 0)
        *out++ = kDigits[value[digits / 2] & 15];
    for (size_t byte = digits / 2; byte-- > 0;) {
        const uint8_t pair = value[byte];
        *out++ = kDigits[pair >> 4];
        *out++ = kDigits[pair & 15];
    }
    return out;
}

/// The widest of many words.
struct WordSurvey {
    unsigned digits = 0;
    unsigned bits = 0;
    bool padded = false; // One with the most digits is padded, so those are the bus's.

    void add(const HexWord& word);
    /// The width of a bus whose TDATA these words are.
    unsigned tdataWidth(const ReadHints& hints) const;
};

} // namespace axv
