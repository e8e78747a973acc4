#include "fpga/files/waveform/table_cell.h"

#include <array>

#include <fmt/core.h>

#include "fpga/base/csv_cells.h"
#include "fpga/base/text.h"
#include "fpga/files/hex_word.h"

namespace axv {

namespace {

constexpr uint8_t kNoDigit = 0x80;

constexpr std::array<uint8_t, 256> kDigits = [] {
    std::array<uint8_t, 256> digits{};
    digits.fill(kNoDigit);
    for (uint8_t digit = 0; digit < 16; ++digit)
        digits["0123456789abcdef"[digit]] = digits["0123456789ABCDEF"[digit]] = digit;
    return digits;
}();

unsigned digitOf(char letter)
{
    return kDigits[static_cast<uint8_t>(letter)];
}

bool isUnknown(char letter)
{
    return std::string_view("xXzZuU").find(letter) != std::string_view::npos;
}

/// 0 where digits are not whole bits.
unsigned digitBitsOf(Radix radix)
{
    constexpr std::array<unsigned, 6> kBits{4, 1, 3, 0, 0, 8};
    return kBits[static_cast<size_t>(radix)];
}

/// A value of the target's width, with room above it to see that it is too wide.
struct Number {
    explicit Number(unsigned width) : bits(width), value(width / 64 + 2), unknown(value.size()) {}

    bool fits() const { return value.back() == 0 && value[bits / 64] >> bits % 64 == 0; }

    void appendDecimal(unsigned digit)
    {
        uint64_t carry = digit;
        for (uint64_t& word : value) {
            const uint64_t low = (word & UINT32_MAX) * 10 + carry;
            const uint64_t high = (word >> 32) * 10 + (low >> 32);
            word = high << 32 | (low & UINT32_MAX);
            carry = high >> 32;
        }
    }

    void negate()
    {
        bool carry = true;
        for (uint64_t& word : value) {
            word = ~word + (carry ? 1 : 0);
            carry &= word == 0;
        }
    }

    unsigned bits;
    std::vector<uint64_t> value;
    std::vector<uint64_t> unknown;
};

enum class Outcome : uint8_t { Read, NoNumber, TooWide };

Outcome readDigits(std::string_view text, Radix radix, Number& number)
{
    const unsigned digitBits = digitBitsOf(radix);
    unsigned bit = 0;
    bool isTooWide = false;
    for (size_t index = text.size(); index-- > 0;) {
        const char letter = text[index];
        const bool isText = radix == Radix::Ascii;
        if (letter == '_' && !isText)
            continue;
        const bool unknown = !isText && isUnknown(letter);
        const uint64_t digit = isText    ? static_cast<uint8_t>(letter)
                               : unknown ? 0
                                         : digitOf(letter);
        if (digit >> digitBits != 0)
            return Outcome::NoNumber;
        const uint64_t mask = unknown ? maskOf(digitBits) : 0;
        if (bit < number.bits) {
            copyBits(number.value.data(), bit, &digit, 0, digitBits);
            copyBits(number.unknown.data(), bit, &mask, 0, digitBits);
        }
        isTooWide |= bit >= number.bits && digit != 0;
        bit += digitBits;
    }
    return bit == 0                      ? Outcome::NoNumber
           : isTooWide || !number.fits() ? Outcome::TooWide
                                         : Outcome::Read;
}

Outcome readDecimal(std::string_view text, bool maySign, Number& number)
{
    const bool isNegative = maySign && text.starts_with('-');
    text.remove_prefix(isNegative ? 1 : 0);
    if (text.ends_with(".0"))
        text.remove_suffix(2);
    if (text.empty() || text.find_first_not_of("0123456789") != std::string_view::npos)
        return Outcome::NoNumber;
    text.remove_prefix(std::min(text.find_first_not_of('0'), text.size()));
    for (const char letter : text) {
        number.appendDecimal(digitOf(letter));
        if (!number.fits())
            return Outcome::TooWide;
    }
    if (!isNegative || text.empty())
        return Outcome::Read;
    number.negate();
    const unsigned sign = number.bits - 1;
    return (number.value[sign / 64] >> sign % 64 & 1) != 0 ? Outcome::Read : Outcome::TooWide;
}

std::string whyNoNumber(std::string_view cell, Radix radix)
{
    constexpr std::array kNames{"a hex", "a binary", "an octal", "an unsigned", "a signed", "a"};
    std::string why = whyNotHex(cell);
    constexpr std::string_view kHex = "' is not a hex number";
    if (const size_t at = why.rfind(kHex); at != std::string::npos)
        why.replace(at, kHex.size(),
                    fmt::format("' is not {} number", kNames[static_cast<size_t>(radix)]));
    return why;
}

} // namespace

std::optional<Radix> parseRadix(std::string_view name)
{
    const std::string text = lowercase(trimmed(name));
    if (text.starts_with("hex"))
        return Radix::Hex;
    if (text.starts_with("bin"))
        return Radix::Binary;
    if (text.starts_with("oct"))
        return Radix::Octal;
    if (text.starts_with("uns") || text.starts_with("dec"))
        return text.starts_with("uns") ? Radix::Unsigned : Radix::Signed;
    if (text.starts_with("sig") && text.find("mag") == std::string::npos)
        return Radix::Signed;
    return text == "ascii" ? std::optional(Radix::Ascii) : std::nullopt;
}

std::string storeCell(std::string_view cell, const CellTarget& target, WireValues& values)
{
    Radix radix = target.radix;
    std::string_view text = radix == Radix::Ascii ? cell : plainLevel(cell);
    if (radix != Radix::Ascii) {
        if (!text.empty() && std::all_of(text.begin(), text.end(), isUnknown)) {
            values.setUnknown(target.place, target.firstBit, target.bits);
            return {};
        }
        // Only a level can be TRUE or 1.0. On a bus, 1.00E+00 is what is left of 1e00.
        text = target.bits > 2 ? cell : text;
        if (text.size() > 2 && equalsIgnoringCase(text.substr(0, 2), "0x") &&
            std::none_of(text.begin() + 2, text.end(), isUnknown)) {
            text.remove_prefix(2);
            radix = Radix::Hex;
        }
    }

    Number number(target.bits);
    const Outcome outcome = digitBitsOf(radix) != 0
                                ? readDigits(text, radix, number)
                                : readDecimal(text, radix == Radix::Signed, number);
    if (outcome == Outcome::NoNumber)
        return whyNoNumber(cell, radix);
    if (outcome == Outcome::TooWide)
        return fmt::format("{} is too wide for a signal of {}{}", quote(cell),
                           counted(target.bits, "bit"), radix == Radix::Hex ? ", read as hex" : "");
    copyBits(values.value(target.place), target.firstBit, number.value.data(), 0, target.bits);
    copyBits(values.unknown(target.place), target.firstBit, number.unknown.data(), 0, target.bits);
    return {};
}

bool storePlainCell(std::string_view cell, const CellTarget& target, WireValues& values)
{
    constexpr size_t kWordDigits = 16;
    if (cell.starts_with(' '))
        cell.remove_prefix(1);
    if (cell.empty() || target.radix == Radix::Ascii)
        return false;

    if (target.radix == Radix::Hex) {
        for (unsigned bit = 0; bit < target.bits; bit += 64) {
            const size_t count = std::min(cell.size(), kWordDigits);
            uint64_t value = 0;
            unsigned seen = 0;
            for (const char letter : cell.substr(cell.size() - count)) {
                seen |= digitOf(letter);
                value = value << 4 | digitOf(letter);
            }
            const unsigned bits = std::min(target.bits - bit, 64U);
            if ((seen & kNoDigit) != 0 || value > maskOf(bits))
                return false;
            values.set(target.place, target.firstBit + bit, bits, value, 0);
            cell.remove_suffix(count);
        }
        return cell.empty();
    }

    const unsigned base = target.radix == Radix::Binary ? 2 : target.radix == Radix::Octal ? 8 : 10;
    if (target.bits > 64 || cell.size() > (base == 2 ? 64 : 19))
        return false;
    uint64_t value = 0;
    bool isPlain = true;
    for (const char letter : cell) {
        isPlain &= digitOf(letter) < base;
        value = value * base + digitOf(letter);
    }
    if (!isPlain || value > maskOf(target.bits))
        return false;
    values.set(target.place, target.firstBit, target.bits, value, 0);
    return true;
}

} // namespace axv
