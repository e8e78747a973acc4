#include "fpga/files/radix.h"

#include <algorithm>
#include <bit>

#include "fpga/base/arithmetic.h"
#include "fpga/base/bits.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// Sixteen hex values of which none has a letter are less likely than one in a million.
constexpr size_t kManyValues = 16;
constexpr size_t kSomeValues = 4;
constexpr uint64_t kFewestWordsToDoubt = 32;

bool isUnknownDigit(char letter)
{
    return std::string_view("xXzZuU").find(letter) != std::string_view::npos;
}

std::string_view nameOfRadix(unsigned radix)
{
    return radix == 2 ? "binary" : radix == 8 ? "octal" : radix == 10 ? "decimal" : "hex";
}

std::optional<HexWord> parseDecimalWord(std::string_view text, std::span<uint8_t> value)
{
    auto number = parseUnsigned(text);
    const bool unknown = !number && !text.empty() && std::ranges::all_of(text, isUnknownDigit);
    if (!number && !unknown)
        return std::nullopt;
    uint64_t rest = number.value_or(0);
    const auto bits = static_cast<unsigned>(std::bit_width(rest));
    for (uint8_t& byte : value) {
        byte = static_cast<uint8_t>(rest);
        rest >>= 8;
    }
    return HexWord{.digits = std::max(ceilDiv(bits, 4), 1U), .bits = bits, .unknown = unknown};
}

} // namespace

std::optional<HexWord> parseInRadix(std::string_view text, unsigned radix, std::span<uint8_t> value)
{
    if (radix == 10)
        return parseDecimalWord(text, value);
    if (radix == 2 && text.starts_with("0b"))
        text.remove_prefix(2);

    std::ranges::fill(value, 0);
    const unsigned digitBits = radix == 2 ? 1 : 3;
    HexWord word;
    unsigned written = 0;
    for (size_t index = text.size(); index-- > 0;) {
        const auto digit = static_cast<unsigned>(text[index] - '0');
        if (digit >= radix && text[index] == '_')
            continue;
        if (digit >= radix && !isUnknownDigit(text[index]))
            return std::nullopt;
        word.unknown |= digit >= radix;
        if (digit != 0 && digit < radix) {
            word.bits = written + static_cast<unsigned>(std::bit_width(digit));
            if (word.bits <= 8 * value.size())
                writeBits(value.data(), written, word.bits - written, digit);
        }
        written += digitBits;
    }
    word.digits = std::max(ceilDiv(radix == 2 ? written : word.bits, 4), 1U);
    word.padded = radix == 2 && written > 1 && word.bits < written;
    return written != 0 ? std::optional(word) : std::nullopt;
}

std::string whyNotWord(std::string_view text, unsigned radix)
{
    if (radix == 16 || text.empty())
        return whyNotHex(text);
    return fmt::format("{} is not {} {} number{}", quote(text), radix == 8 ? "an" : "a",
                       nameOfRadix(radix), radix == 10 ? " of up to 64 bits, without a sign" : "");
}

void RadixEvidence::add(std::string_view word)
{
    if (std::ranges::all_of(word, isUnknownDigit))
        return;
    if (word.find_first_not_of("0123456789_") != std::string_view::npos) {
        // A simulator prints a binary word's unknown bits among the others.
        provesHex_ |= word.find_first_not_of("01_xXzZuU") != std::string_view::npos ||
                      (word.starts_with("0x") && word.find('x', 2) == std::string_view::npos);
        return;
    }
    const size_t digits = word.size() - static_cast<size_t>(std::ranges::count(word, '_'));
    shortest_ = std::min(shortest_, digits);
    longest_ = std::max(longest_, digits);
    onlyBits_ = onlyBits_ && word.find_first_not_of("01_") == std::string_view::npos;
    ++words_;
    word.remove_prefix(std::min(word.find_first_not_of('0'), word.size()));
    passesNine_ |= word.size() > 1;
    if (distinct_.size() < kManyValues)
        distinct_.insert(word);
}

std::optional<unsigned> RadixEvidence::certain() const
{
    if (!radixMatters())
        return 16;
    if (onlyBits_ && digits() >= 3 && distinct_.size() >= kSomeValues &&
        words_ >= kFewestWordsToDoubt)
        return 2;
    if (distinct_.size() >= kManyValues)
        return onlyBits_ ? 2 : 10;
    return std::nullopt;
}

std::optional<unsigned> RadixEvidence::suspected() const
{
    if (!radixMatters() || words_ < kFewestWordsToDoubt)
        return std::nullopt;
    if (onlyBits_ && longest_ >= 8)
        return 2;
    // Hex is written in whole bytes, as a rule.
    return digits() == 0 || digits() % 2 != 0 ? std::optional(10U) : std::nullopt;
}

unsigned chooseRadix(const RadixEvidence& evidence, const std::string& name,
                     std::string_view extension, std::vector<std::string>& notes)
{
    const auto certain = evidence.certain();
    const auto other = certain ? certain : evidence.suspected();
    if (certain == 16U)
        return 16;
    if (!other || extension == ".hex" || (extension == ".mem" && !certain && other == 10U)) {
        notes.push_back(fmt::format("No word has a letter, but they are read as hex. --radix {} "
                                    "reads them as {}.",
                                    other.value_or(10), nameOfRadix(other.value_or(10))));
        return 16;
    }
    if (!certain)
        throw Error(ErrorKind::Settings,
                    "The words of {} could be {} or hex, and too few of them differ to tell. Set "
                    "radix={} or radix=16.",
                    name, nameOfRadix(*other), *other);
    notes.push_back(fmt::format("The words are read as {}, since many differ and none has {}. "
                                "--radix 16 reads them as hex.",
                                nameOfRadix(*certain),
                                certain == 2U ? "a digit but 0 and 1" : "a letter"));
    return *certain;
}

} // namespace axv
