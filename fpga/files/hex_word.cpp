#include "fpga/files/hex_word.h"

#include <algorithm>
#include <array>
#include <bit>

#include <fmt/core.h>

#include "fpga/base/arithmetic.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr uint8_t kUnknown = 0x10;
constexpr uint8_t kUnderscore = 0x20;
constexpr uint8_t kNoDigit = 0x40;

constexpr std::array<uint8_t, 256> kDigitValues = [] {
    std::array<uint8_t, 256> values{};
    values.fill(kNoDigit);
    for (uint8_t digit = 0; digit < 16; ++digit)
        values["0123456789abcdef"[digit]] = values["0123456789ABCDEF"[digit]] = digit;
    for (const char letter : std::string_view("xXzZuU"))
        values[letter] = kUnknown;
    values['_'] = kUnderscore;
    return values;
}();

/// In `0xxx` the x is a digit, as a simulator prints it.
bool hasPrefix(std::string_view text)
{
    return text.size() > 2 && text[0] == '0' && (text[1] == 'x' || text[1] == 'X') &&
           std::none_of(text.begin() + 2, text.end(),
                        [](uint8_t letter) { return kDigitValues[letter] == kUnknown; });
}

} // namespace

std::optional<HexWord> parseHex(std::string_view text, std::span<uint8_t> value)
{
    if (hasPrefix(text))
        text.remove_prefix(2);

    unsigned digits = 0;
    unsigned seen = 0;
    unsigned digit = 0;
    unsigned top = 0; // The highest digit that is not 0, with its place above it.
    for (size_t index = text.size(); index-- > 0;) {
        const unsigned code = kDigitValues[static_cast<uint8_t>(text[index])];
        if (code == kUnderscore)
            continue;
        const unsigned below = digit & 15;
        digit = code;
        seen |= code;
        top = (code & 15) != 0 ? digits << 4 | code : top;
        if (digits / 2 < value.size())
            value[digits / 2] =
                static_cast<uint8_t>(digits % 2 == 0 ? code & 15 : code << 4 | below);
        ++digits;
    }
    if (digits == 0 || (seen & kNoDigit) != 0)
        return std::nullopt;
    for (size_t byte = ceilDiv(digits, 2); byte < value.size(); ++byte)
        value[byte] = 0;
    return HexWord{.digits = digits,
                   .bits = (top >> 4) * 4 + static_cast<unsigned>(std::bit_width(top & 15)),
                   .padded = digits > 1 && digit == 0,
                   .unknown = (seen & kUnknown) != 0};
}

bool parseHexBytes(const char* digits, std::span<uint8_t> value)
{
    unsigned seen = 0;
    for (size_t byte = value.size(); byte-- > 0; digits += 2) {
        const unsigned high = kDigitValues[static_cast<uint8_t>(digits[0])];
        const unsigned low = kDigitValues[static_cast<uint8_t>(digits[1])];
        seen |= high | low;
        value[byte] = static_cast<uint8_t>(high << 4 | low);
    }
    return seen < 16;
}

std::string whyNotHex(std::string_view text)
{
    if (text.empty())
        return "the value is missing";
    const bool decimal = text.find_first_not_of("0123456789eE.,+-") == std::string_view::npos;
    return fmt::format("{} is not a hex number{}", quote(text),
                       decimal ? ". If a spreadsheet made it so, the value is lost: import the "
                                 "original again, with its columns as text"
                               : "");
}

void WordSurvey::add(const HexWord& word)
{
    if (word.digits >= digits)
        padded = word.padded || (padded && word.digits == digits);
    digits = std::max(digits, word.digits);
    bits = std::max(bits, word.bits);
}

unsigned WordSurvey::tdataWidth(const ReadHints& hints) const
{
    const unsigned written = roundUp(digits * 4, 8);
    const bool fitsHint =
        hints.tdataWidth != 0 && bits <= hints.tdataWidth &&
        ((!padded && hints.bus.pixelLayout.empty()) || written == roundUp(hints.tdataWidth, 8));
    return hints.tdataWidthIsFixed || fitsHint ? hints.tdataWidth : written;
}

} // namespace axv
