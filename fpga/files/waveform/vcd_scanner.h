#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

namespace axv {

/// Splits the text of a VCD into words. A gigabyte passes through here, so it is all inline.
class VcdScanner {
public:
    explicit VcdScanner(std::string_view text)
        : begin_(text.data()), at_(begin_), end_(begin_ + text.size())
    {
    }

    /// Empty at the end of the text.
    std::string_view next()
    {
        for (; at_ != end_ && isSpace(*at_); ++at_)
            lineEnds_ += *at_ == '\n' ? 1 : 0;
        const char* const start = at_;
        for (; end_ - at_ >= 8; at_ += 8) {
            const uint64_t bytes = load(at_);
            if (const uint64_t spaces = (bytes - 0x21 * kOnes) & ~bytes & 0x80 * kOnes) {
                at_ += std::countr_zero(spaces) / 8;
                return {start, static_cast<size_t>(at_ - start)};
            }
        }
        while (at_ != end_ && !isSpace(*at_))
            ++at_;
        return {start, static_cast<size_t>(at_ - start)};
    }

    size_t consumed() const { return at_ - begin_; }
    uint64_t lineEnds() const { return lineEnds_; }
    /// Whether the text stops right after the last word.
    bool isAtEnd() const { return at_ == end_; }

    static constexpr uint64_t kOnes = 0x0101010101010101;

    static uint64_t load(const char* text)
    {
        uint64_t bytes = 0;
        std::memcpy(&bytes, text, sizeof(bytes));
        return bytes;
    }

private:
    static bool isSpace(char letter) { return static_cast<uint8_t>(letter) <= ' '; }

    const char* begin_;
    const char* at_;
    const char* end_;
    uint64_t lineEnds_ = 0;
};

/// Whether a change that starts with this letter has its identifier as a word of its own.
constexpr bool startsVcdVector(char letter)
{
    const int lower = letter | 0x20;
    return lower == 'b' || lower == 'r' || lower == 's';
}

/// Numbers the identifiers of a VCD from 0.
class VcdIdentifiers {
public:
    static constexpr uint32_t kUndeclared = UINT32_MAX;

    uint32_t add(std::string_view text)
    {
        if (4 * size_t{count_} >= slots_.size())
            grow();
        const uint64_t key = keyOf(text);
        Slot& slot = slots_[placeOf(key)];
        if (slot.number == kUndeclared)
            slot = {key, count_++};
        return slot.number;
    }

    uint32_t find(std::string_view text) const { return slots_[placeOf(keyOf(text))].number; }
    size_t size() const { return count_; }

private:
    struct Slot {
        uint64_t key = 0;
        uint32_t number = kUndeclared;
    };

    /// Exact up to eight characters, which is more than any tool uses, and a hash beyond.
    static uint64_t keyOf(std::string_view text)
    {
        uint64_t key = 0;
        for (const char letter : text)
            key = key * 257 + static_cast<uint8_t>(letter);
        return key;
    }

    size_t placeOf(uint64_t key) const
    {
        const size_t mask = slots_.size() - 1;
        auto place = static_cast<size_t>(key * 0x9e3779b97f4a7c15 >> shift_);
        while (slots_[place].key != key && slots_[place].number != kUndeclared)
            place = (place + 1) & mask;
        return place;
    }

    void grow()
    {
        std::vector<Slot> old(2 * slots_.size());
        old.swap(slots_);
        --shift_;
        for (const Slot& slot : old) {
            if (slot.number != kUndeclared)
                slots_[placeOf(slot.key)] = slot;
        }
    }

    unsigned shift_ = 64 - 9;
    std::vector<Slot> slots_ = std::vector<Slot>(512);
    uint32_t count_ = 0;
};

} // namespace axv
