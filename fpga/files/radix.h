#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/files/hex_word.h"

// Words that may be in another radix than hex.

namespace axv {

/// As parseHex(), for a radix of 2, 8 or 10. The digits are counted as hex would need them.
std::optional<HexWord> parseInRadix(std::string_view text, unsigned radix,
                                    std::span<uint8_t> value);

inline std::optional<HexWord> parseWord(std::string_view text, unsigned radix,
                                        std::span<uint8_t> value = {})
{
    return radix == 16 ? parseHex(text, value) : parseInRadix(text, radix, value);
}

/// Why parseWord() refused `text`, as a clause.
std::string whyNotWord(std::string_view text, unsigned radix);

/// What the digits of many words say of their radix.
class RadixEvidence {
public:
    /// `word` must outlive this.
    void add(std::string_view word);
    /// Only hex has such words, so the rest need not be looked at.
    bool provesHex() const { return provesHex_; }

    /// Empty unless the words leave no doubt.
    std::optional<unsigned> certain() const;
    /// The radix that they look more like than hex, though too few of them differ to be sure.
    std::optional<unsigned> suspected() const;
    /// Whether another radix would give them other values.
    bool radixMatters() const { return !provesHex_ && passesNine_; }
    /// The digits of each word, or 0 if they differ in that.
    unsigned digits() const { return shortest_ == longest_ ? static_cast<unsigned>(longest_) : 0; }

private:
    std::set<std::string_view> distinct_;
    uint64_t words_ = 0;
    size_t shortest_ = SIZE_MAX;
    size_t longest_ = 0;
    bool provesHex_ = false;
    bool onlyBits_ = true;
    bool passesNine_ = false;
};

/// Settles the radix of the file `name`. Adds to `notes` what was assumed, and throws if it is in
/// doubt.
unsigned chooseRadix(const RadixEvidence& evidence, const std::string& name,
                     std::string_view extension, std::vector<std::string>& notes);

} // namespace axv
